import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError, type Notice } from '@autopipe/core';
import { counted, quote, suggest } from '@autopipe/core/internal';
import { Admin, ConfigResourceTypes } from '@platformatic/kafka';
import { hearAllErrors } from './connections.js';
import { hasCode, reasonOf } from './failures.js';
import type { Settings } from './settings.js';

/** What a topic takes. A message that it would refuse must never be sent, since it would block its partition. */
export interface TopicRules {
  readonly name: string;
  readonly maxBytes: number;
  readonly needsKey: boolean;
}

export interface Destinations {
  readonly output: TopicRules;
  readonly deadLetter: TopicRules;
}

/** A little under Kafka's default. */
const USUAL_MAX_BYTES = 1_000_000;

async function rulesOf(admin: Admin, name: string): Promise<TopicRules> {
  const resource = { resourceType: ConfigResourceTypes.TOPIC, resourceName: name };
  // A user who may write a topic may not be allowed to read its settings.
  const [described] = await admin.describeConfigs({ resources: [resource] }).catch(() => []);
  const setting = (key: string): string | undefined =>
    described?.configs.find((config) => config.name === key)?.value ?? undefined;
  return {
    name,
    maxBytes: Number(setting('max.message.bytes') ?? USUAL_MAX_BYTES),
    needsKey: setting('cleanup.policy')?.includes('compact') ?? false,
  };
}

async function create(admin: Admin, name: string, partitions: number): Promise<void> {
  try {
    await admin.createTopics({ topics: [name], partitions, replicas: -1 });
  } catch (error) {
    if (hasCode(error, 'TOPIC_ALREADY_EXISTS')) return;
    const message = `There is no topic ${quote(name)}, and it could not be created: ${reasonOf(error)}`;
    throw new AutopipeError('not-found', message, {}, { cause: error });
  }
  // Brokers hear of a new topic a moment after the controller has made it.
  for (let turn = 0; turn < 50 && !(await admin.listTopics()).includes(name); turn++) await sleep(100);
}

/** Checks that the input topic is there, and creates the other two if they are not. */
export async function prepareTopics(settings: Settings, onNotice?: (notice: Notice) => void): Promise<Destinations> {
  const { from, to, deadLetter } = settings;
  // This is the first contact, where a failure is mostly a wrong address or password, and should be told quickly.
  const admin = new Admin({ ...settings.client, retries: 2, retryDelay: 200 });
  hearAllErrors(admin.connections);
  try {
    const known = await admin.listTopics();
    if (!known.includes(from)) {
      const hint = suggest(from, known);
      throw new AutopipeError('not-found', `There is no topic ${quote(from)}.${known.length > 0 ? ` ${hint}` : ''}`);
    }
    const partitions = (await admin.metadata({ topics: [from] })).topics.get(from)?.partitionsCount ?? 1;
    for (const name of [to, deadLetter].filter((topic) => !known.includes(topic))) {
      await create(admin, name, partitions);
      onNotice?.({
        code: 'created-topic',
        message: `Created the topic ${quote(name)}, with ${counted(partitions, 'partition')}.`,
      });
    }
    return { output: await rulesOf(admin, to), deadLetter: await rulesOf(admin, deadLetter) };
  } finally {
    await admin.close();
  }
}

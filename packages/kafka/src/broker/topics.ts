import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError, type Notice } from '@autopipe/core';
import { counted, quote, suggest } from '@autopipe/core/internal';
import type * as Kafka from '@platformatic/kafka';
import type { metadataV12 } from '@platformatic/kafka';
import { kafkaClient } from './client.js';
import { closeAtOnce, hearAllErrors } from './connections.js';
import { answerIn, hasCode, reasonOf } from './failures.js';
import { ANY_BROKER, Member } from './member.js';
import type { Settings } from './settings.js';

const { Admin, ConfigResourceTypes } = kafkaClient();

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
const MOST_LOOKS = 20;
const LOOK_AGAIN_MS = 100;

async function rulesOf(admin: Kafka.Admin, name: string): Promise<TopicRules> {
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

async function create(admin: Kafka.Admin, name: string, partitions: number): Promise<void> {
  try {
    await admin.createTopics({ topics: [name], partitions, replicas: -1 });
  } catch (error) {
    if (hasCode(error, 'TOPIC_ALREADY_EXISTS')) return;
    const message = `There is no topic ${quote(name)}, and it could not be created: ${reasonOf(error)}`;
    throw new AutopipeError('not-found', message, {}, { cause: error });
  }
}

/** Topics as the broker describes them, whatever state their partitions are in. With `null`, all of them. */
async function describeTopics(member: Member, names: string[] | null): Promise<metadataV12.MetadataResponseTopic[]> {
  const answer = await member
    .request<metadataV12.MetadataRequest, metadataV12.MetadataResponse>('Metadata', ANY_BROKER, names, false, false)
    .catch((error: unknown) => {
      if (names && hasCode(error, 'TOPIC_AUTHORIZATION_FAILED')) throw error;
      return answerIn(error, 'topics') as metadataV12.MetadataResponse;
    });
  return answer.topics;
}

/** How many partitions a topic has, which is none if it is missing. */
const partitionCount = async (member: Member, name: string): Promise<number> =>
  (await describeTopics(member, [name])).at(0)?.partitions.length ?? 0;

async function noSuchTopic(member: Member, name: string): Promise<AutopipeError> {
  const known = (await describeTopics(member, null).catch(() => [])).flatMap((topic) =>
    topic.isInternal ? [] : (topic.name ?? []),
  );
  return new AutopipeError(
    'not-found',
    `There is no topic ${quote(name)}. ${known.length > 0 ? suggest(name, known) : ''}`.trim(),
  );
}

/** Checks that the input topic is there, and creates the other two if they are not. It asks about no others. */
export async function prepareTopics(settings: Settings, onNotice?: (notice: Notice) => void): Promise<Destinations> {
  const { from, to, deadLetter } = settings;
  // This is the first contact, where a failure is mostly a wrong address or password, and should be told quickly.
  const client = { ...settings.client, retries: 2, retryDelay: 200 };
  const member = new Member({ ...settings, client }, null);
  const admin = new Admin(client);
  hearAllErrors(admin.connections);
  try {
    const partitions = await partitionCount(member, from);
    if (partitions === 0) throw await noSuchTopic(member, from);
    for (const name of [to, deadLetter]) {
      if ((await partitionCount(member, name)) > 0) continue;
      await create(admin, name, partitions);
      // Brokers hear of a new topic a moment after the controller has made it.
      for (let look = 0; look < MOST_LOOKS && (await partitionCount(member, name)) === 0; look++) {
        await sleep(LOOK_AGAIN_MS);
      }
      onNotice?.({
        code: 'created-topic',
        message: `Created the topic ${quote(name)}, with ${counted(partitions, 'partition')}.`,
      });
    }
    return { output: await rulesOf(admin, to), deadLetter: await rulesOf(admin, deadLetter) };
  } finally {
    await member.disconnect(false);
    await closeAtOnce(admin.connections, () => admin.close());
  }
}

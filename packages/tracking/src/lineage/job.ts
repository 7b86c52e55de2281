import { randomUUID } from 'node:crypto';
import type { Notice } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { isAbort, warn } from '../outcomes.js';
import { redact } from '../secrets.js';
import type { Dataset } from '../tracker.js';
import { runEvent, type EventType } from './events.js';

export interface LineageOptions {
  /** The job's name, the same each time it runs. `OPENLINEAGE_JOB_NAME` overrides it. */
  readonly name: string;
  /** What is known before the job starts. */
  readonly inputs?: readonly Dataset[];
  readonly outputs?: readonly Dataset[];
  /** Hears of an outage. By default, that is a process warning. */
  readonly onNotice?: (notice: Notice) => void;
}

/** Takes what a job learns about its data. Naming a URI again adds to what is known of it. */
export interface LineageJob {
  input(dataset: Dataset): void;
  output(dataset: Dataset): void;
}

const TIMEOUT_MS = 3000;

async function post(base: string, event: object): Promise<void> {
  const { OPENLINEAGE_ENDPOINT: endpoint, OPENLINEAGE_API_KEY: key } = process.env;
  const url = new URL(base);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${(endpoint || 'api/v1/lineage').replace(/^\/+/, '')}`;
  const login = url.username && Buffer.from(decodeURIComponent(`${url.username}:${url.password}`)).toString('base64');
  const authorization = key ? `Bearer ${key}` : login && `Basic ${login}`;
  url.username = url.password = '';
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(authorization && { authorization }) },
    body: JSON.stringify(event),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  await response.body?.cancel();
  if (!response.ok) throw new Error(`it answered ${response.status}`);
}

/**
 * Does `work`, and with `OPENLINEAGE_URL` set, tells that server of its start and its end. The work succeeds or
 * fails as it would have, whatever the server does.
 */
export async function withLineage<T>(options: LineageOptions, work: (job: LineageJob) => T | Promise<T>): Promise<T> {
  const inputs = new Map<string, Dataset>();
  const outputs = new Map<string, Dataset>();
  const job: LineageJob = {
    input: (dataset) => void inputs.set(dataset.uri, { ...inputs.get(dataset.uri), ...dataset }),
    output: (dataset) => void outputs.set(dataset.uri, { ...outputs.get(dataset.uri), ...dataset }),
  };
  const { env } = process;
  const base = env.OPENLINEAGE_URL;
  if (!base || env.OPENLINEAGE_DISABLED?.toLowerCase() === 'true') return work(job);

  for (const dataset of options.inputs ?? []) job.input(dataset);
  for (const dataset of options.outputs ?? []) job.output(dataset);
  const namespace = env.OPENLINEAGE_NAMESPACE || 'autopipe';
  const name = env.OPENLINEAGE_JOB_NAME || options.name;
  const state = { runId: randomUUID(), namespace, name, parent: env.OPENLINEAGE_PARENT_ID, inputs, outputs };
  let hasWarned = false;
  const emit = async (type: EventType, why?: string): Promise<void> => {
    try {
      await post(base, runEvent(type, state, why));
    } catch (error) {
      const reason = messageOf(error instanceof Error && error.cause ? error.cause : error).replace(/\.$/, '');
      const message = redact(`Lineage did not reach OPENLINEAGE_URL: ${reason}. The job is not affected.`);
      if (!hasWarned) (options.onNotice ?? warn)({ code: 'lineage-failed', message });
      hasWarned = true;
    }
  };

  await emit('START');
  try {
    const result = await work(job);
    await emit('COMPLETE');
    return result;
  } catch (error) {
    await emit(isAbort(error) ? 'ABORT' : 'FAIL', messageOf(error));
    throw error;
  }
}

import { randomUUID } from 'node:crypto';
import type { Notice } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { isAbort, warn } from '../outcomes.js';
import { recordedMessage, redact } from '../secrets.js';
import type { Dataset } from '../tracker.js';
import { isFiltered, readConfig, sectionOf, textsOf, type Section } from './config.js';
import { runEvent, type EventType, type NamedDataset } from './events.js';
import { datasetName, type DatasetName } from './naming.js';
import { transportOf } from './transports.js';

export interface LineageOptions {
  /** The job's name, the same each time it runs. `OPENLINEAGE_JOB_NAME` overrides it. */
  readonly name: string;
  /** What is known before the job starts. */
  readonly inputs?: readonly Dataset[];
  /** What the job is going to write. */
  readonly outputs?: readonly Dataset[];
  /** Names a dataset whose URI does not say where it is. With `undefined`, OpenLineage's conventions name it. */
  readonly nameOf?: (uri: string) => DatasetName | undefined | Promise<DatasetName | undefined>;
  /** Hears of an outage. By default, that is a process warning. */
  readonly onNotice?: (notice: Notice) => void;
}

/** Takes what a job learns about its data. Naming a URI again adds to what is known of it. */
export interface LineageJob {
  input(dataset: Dataset): void;
  output(dataset: Dataset): void;
}

const withNames = (datasets: Iterable<Dataset>, { nameOf }: LineageOptions): Promise<NamedDataset[]> =>
  Promise.all(
    Array.from(datasets, async (dataset) => ({
      ...dataset,
      ...((await nameOf?.(dataset.uri)) ?? datasetName(dataset)),
    })),
  );

/**
 * Does `work`, and tells of its start and its end wherever `OPENLINEAGE_URL` or `openlineage.yml` says. The work
 * succeeds or fails as it would have, whatever becomes of the events.
 */
export async function withLineage<T>(options: LineageOptions, work: (job: LineageJob) => T | Promise<T>): Promise<T> {
  const inputs = new Map<string, Dataset>();
  const outputs = new Map<string, Dataset>();
  const job: LineageJob = {
    input: (dataset) => void inputs.set(dataset.uri, { ...inputs.get(dataset.uri), ...dataset }),
    output: (dataset) => void outputs.set(dataset.uri, { ...outputs.get(dataset.uri), ...dataset }),
  };
  for (const dataset of options.inputs ?? []) job.input(dataset);
  for (const dataset of options.outputs ?? []) job.output(dataset);
  const runId = randomUUID();
  let hasWarned = false;

  function warnOnce(error: unknown): undefined {
    const reason = messageOf(error instanceof Error && error.cause ? error.cause : error).replace(/\.$/, '');
    const message = redact(`Lineage was not sent: ${reason}. The job is not affected.`);
    if (!hasWarned) (options.onNotice ?? warn)({ code: 'lineage-failed', message });
    hasWarned = true;
  }

  async function emit(config: Section, type: EventType, why?: string): Promise<void> {
    const { env } = process;
    const name = env.OPENLINEAGE_JOB_NAME || options.name;
    if (isFiltered(config, name)) return;
    const tags = sectionOf(config, 'tags');
    const state = {
      runId,
      name,
      namespace: env.OPENLINEAGE_NAMESPACE || 'autopipe',
      parent: env.OPENLINEAGE_PARENT_ID,
      root: env.OPENLINEAGE_ROOT_PARENT_ID,
      tags: { job: textsOf(tags, 'job'), run: textsOf(tags, 'run') },
      inputs: await withNames(inputs.values(), options),
      outputs: await withNames(outputs.values(), options),
    };
    await transportOf(sectionOf(config, 'transport'))(JSON.stringify(runEvent(type, state, why)));
  }

  const config = await readConfig().catch(warnOnce);
  if (!config) return work(job);
  await emit(config, 'START').catch(warnOnce);
  try {
    const result = await work(job);
    await emit(config, 'COMPLETE').catch(warnOnce);
    return result;
  } catch (error) {
    await emit(config, isAbort(error) ? 'ABORT' : 'FAIL', recordedMessage(error)).catch(warnOnce);
    throw error;
  }
}

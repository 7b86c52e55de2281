import type { TrainOptions, TrainResult } from '@autopipe/auto';
import { resolveSettings, runTraining } from '@autopipe/auto/internal';
import { AutopipeError, type Field, type Notice } from '@autopipe/core';
import { openScratch } from '../table/files.js';
import { checkReading, openTable, type ClusterReadOptions } from '../table/open.js';
import { sampleSql } from '../table/schema.js';
import { Session } from '../transport/session.js';
import { clusterBackend } from './backend.js';
import { checkSettings } from './refusals.js';

export interface ClusterTrainOptions extends TrainOptions, ClusterReadOptions {
  /** Trains on this random share of the rows. */
  readonly sample?: number;
}

export interface ClusterTrainResult extends TrainResult {
  /** The table as the cluster read it. */
  readonly schema: readonly Field[];
}

/** These are about a fit, so they belong in its report, and only once. */
const FIT_NOTICES = ['under-sampled', 'spark-warning', 'skipped'];

/** `train` on a path or a `table:NAME` that a Spark cluster reads. It compares the learners that Spark has. */
export async function trainOnSpark(data: string, options: ClusterTrainOptions): Promise<ClusterTrainResult> {
  const started = performance.now();
  const { engine: _engine, scratch: _scratch, read, sample = 1, ...training } = options;
  if (!(sample > 0 && sample <= 1)) {
    throw new AutopipeError('bad-param', `sample must be above 0 and at most 1, not ${sample}.`, { param: 'sample' });
  }
  checkSettings(resolveSettings(training));
  checkReading(data, read);
  const notices: Notice[] = [];
  const onNotice = (notice: Notice): void => {
    if (FIT_NOTICES.includes(notice.code)) notices.push(notice);
    else options.onNotice?.(notice);
  };

  return Session.run({ ...options, onNotice }, async (session) => {
    const [{ view, fields, version }, scratch] = await Promise.all([
      openTable(session, data, read),
      openScratch(session),
    ]);
    const provenance = { tableVersion: version, ...training.provenance };
    const settings = resolveSettings(
      { ...training, provenance },
      fields.map(({ name }) => name),
    );
    const context = { session, scratch, fields, seed: settings.seed };
    const backend = clusterBackend(context, sampleSql(view, sample, settings.seed + 1), settings, notices);
    const result = await runTraining(backend, settings, started);
    return { ...result, schema: fields.map(({ name, type }) => ({ name, type })) };
  });
}

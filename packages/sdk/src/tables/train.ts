import { train, type TrainOptions, type TrainReport, type TrainResult } from '@autopipe/auto';
import { AutopipeError, Frame, type Notice } from '@autopipe/core';
import { deriveSeed } from '@autopipe/core/internal';
import { hashTable, type ReadOptions, type Source, type TableInfo } from '@autopipe/formats';
import { redact } from '@autopipe/tracking/internal';
import { clusterOf, engineName, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import { locate, type StoreOptions } from '../locate.js';
import { saveModel } from '../models/load-save.js';
import { trainingHtml } from '../reports.js';
import { describeSource, frameBytes, memoryLimit } from './size.js';
import { openSource, readTable, scanTable, type TableSource } from './read-write.js';
import { trackTraining, type TrainingJob } from '../tracking-training.js';

export interface TrainTableOptions extends TrainOptions, StoreOptions, EngineOptions {
  /** Where the model file goes. */
  readonly out: string;
  /** Overrides for what the reader would guess. */
  readonly read?: ReadOptions;
  /** Trains on this random share of the rows, for a table that does not fit in memory. */
  readonly sample?: number;
  /** The `performance.now()` from which `budget` counts. By default, this call. */
  readonly budgetStart?: number;
  /** Where an HTML report goes. */
  readonly html?: string;
  /** Registers the model as a new version under this name. */
  readonly register?: string;
  readonly experiment?: string;
  readonly runName?: string;
}

export interface TrainTableResult extends TrainResult {
  /** Absent only if no run could be recorded, and then a notice says why. */
  readonly runId?: string;
  /** The version that `register` made. */
  readonly version?: number;
}

/** Training holds the frame, its training part, and each learner's own layout of the features. */
const FRAMES_IN_TRAINING = 3;

function checkFit(info: TableInfo | undefined, sample: number): void {
  const needed = info ? FRAMES_IN_TRAINING * frameBytes(info) : 0;
  const limit = memoryLimit();
  if (needed * sample <= limit) return;
  const gigabytes = (bytes: number): string => `${(bytes / 2 ** 30).toFixed(1)} GB`;
  const share = Number(((0.5 * limit) / needed).toPrecision(1));
  const problem = `Training on this table needs about ${gigabytes(needed * sample)} of memory, and there is ${gigabytes(limit)}.`;
  throw new AutopipeError(
    'too-large',
    `${problem} Train on part of it with --sample ${share}, or on Spark with --engine.`,
  );
}

async function readSample(source: Source, options: ReadOptions, fraction: number, seed: number): Promise<Frame> {
  const parts: Frame[] = [];
  for await (const batch of scanTable(source, options))
    parts.push(batch.sample(fraction, deriveSeed(seed, parts.length)));
  return Frame.concat(parts);
}

async function writeReport(
  uri: string,
  report: TrainReport,
  source: string,
  options: TrainTableOptions,
): Promise<string> {
  const html = await trainingHtml(report, { source, model: options.out });
  const { store, path } = await locate(uri, options);
  await store.write(path, new TextEncoder().encode(html), { overwrite: true });
  return html;
}

/** Reads a table, trains, saves the model and records the run. It is what `autopipe train` does. */
export async function trainTable(data: TableSource, options: TrainTableOptions): Promise<TrainTableResult> {
  const {
    budgetStart = performance.now(),
    out,
    read,
    sample = 1,
    html,
    register,
    experiment,
    runName,
    s3,
    engine,
    scratch,
    ...training
  } = options;
  const { target, budget, seed = 0, threads, signal, onNotice, onProgress } = training;
  if (!(sample > 0 && sample <= 1)) {
    throw new AutopipeError('bad-param', `sample must be above 0 and at most 1, not ${sample}.`, { param: 'sample' });
  }
  const uri = typeof data === 'string' ? data : '-';
  const hear = read?.onNotice ?? onNotice;
  const onReadNotice = (notice: Notice): void => {
    // Training uses the numbers of a column with a few stray words, and raises an alert of its own about it.
    if (notice.code !== 'stray-text' || notice.count === undefined || training.pipeline) hear?.(notice);
  };
  const cluster = clusterOf({ engine, scratch });
  const budgetLeft = (): number | undefined =>
    budget && budget > 0 ? Math.max(0.01, budget - (performance.now() - budgetStart) / 1000) : budget;

  async function trainThere(job: TrainingJob, place: { engine: string }): Promise<TrainResult> {
    const { trainOnSpark } = await sparkConnect();
    const provenance = { source: redact(uri), ...training.provenance };
    const settings = { ...training, ...place, read, sample, provenance, budget: budgetLeft() };
    const { schema, ...trained } = await trainOnSpark(onCluster(data, 'data'), settings);
    job.input({ uri, schema, rows: trained.report.rows.total, version: trained.model.data.provenance.tableVersion });
    return trained;
  }

  async function trainHere(job: TrainingJob): Promise<TrainResult> {
    const [source, reading] = await openSource(data, { threads, signal, s3, ...read, onNotice: onReadNotice });
    const info = await describeSource(source, reading);
    checkFit(info, sample);
    onProgress?.({ step: 'Reading', done: 0, total: 1 });
    const [frame, dataHash] = await Promise.all([
      sample < 1 ? readSample(source, reading, sample, seed) : readTable(source, reading),
      Symbol.asyncIterator in source ? undefined : hashTable(source, reading),
    ]);
    job.input({ uri, schema: frame.schema, rows: frame.numRows, hash: dataHash, version: info?.version });
    return train(frame, {
      ...training,
      budget: budgetLeft(),
      provenance: { source: redact(uri), dataHash, tableVersion: info?.version, ...training.provenance },
    });
  }

  const recorded = { ...training, ...(engine !== undefined && { engine: engineName(engine) }) };
  const run = { source: uri, target, out, options: recorded, register, experiment, runName, onNotice };
  const { result, runId, version } = await trackTraining(run, async (job) => {
    const trained = await (cluster ? trainThere(job, cluster) : trainHere(job));
    await saveModel(out, trained.model, { s3, signal });
    if (html !== undefined) job.report('report.html', await writeReport(html, trained.report, redact(uri), options));
    return trained;
  });
  return { ...result, runId, version: version?.version };
}

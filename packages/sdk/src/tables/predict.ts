import { AutopipeError, type Field, type FitOptions, type Model, type Notice } from '@autopipe/core';
import { coded, intervalFor, mergeNotices, option, phrase, sourceName } from '@autopipe/core/internal';
import { encodeTable, outputFormat, type Batches, type OutputFormat } from '@autopipe/formats';
import {
  changed,
  convertBatch,
  encodingFor,
  Pace,
  runJob,
  type JobProgress,
  type Step,
} from '@autopipe/formats/internal';
import { localStore } from '@autopipe/storage';
import { locate } from '../locate.js';
import { loadModel, type LoadModelOptions } from '../models/load-save.js';
import { mayWantLineage, namesOnCluster } from '../tracking/lineage.js';
import { DatabaseSource, writesDatabase } from './database.js';
import { clusterOf, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import { scoringStep } from './predict-task.js';
import { openSource, scanTable, writeTable, type ReadTableOptions, type TableSource } from './read-write.js';
import { describeSource } from './size.js';

/** Where a table goes: a path or URI, whose extension picks the format, or a function that takes its bytes. */
export type TableSink = string | { readonly format: OutputFormat; write(bytes: Uint8Array): void | Promise<void> };

/** How `predictTable` reads, scores and writes. */
export interface PredictTableOptions
  extends ReadTableOptions, LoadModelOptions, EngineOptions, Pick<FitOptions, 'onProgress'> {
  /** With `engine`: a folder on the cluster, or `table:NAME`. With `outTable`: a database. */
  readonly out: TableSink;
  /** The table to create, where `out` is a `postgres://` address or a SQLite file. */
  readonly outTable?: string;
  /** Lets `outTable` take the place of a table of that name. Without it, such a table is an error. */
  readonly replace?: boolean;
  /** Adds `prediction_low` and `prediction_high`, a range that should hold this share of the true values, such as 0.9. */
  readonly interval?: number;
  /** Hears how many rows have been scored so far. */
  readonly onRows?: (rows: number) => void;
}

type SinkOptions = ReadTableOptions & Pick<PredictTableOptions, 'outTable' | 'replace'>;
type JobOptions = SinkOptions & Pick<PredictTableOptions, 'out' | 'onRows'>;

export async function writeToSink(sink: TableSink, batches: Batches, options: SinkOptions = {}): Promise<void> {
  const { s3, signal, onNotice, outTable: table, replace } = options;
  if (typeof sink === 'string') await writeTable(sink, batches, { s3, signal, onNotice, table, replace });
  else for await (const bytes of encodeTable(batches, { format: sink.format, onNotice })) await sink.write(bytes);
}

interface Totals {
  readonly rows: number;
  readonly input?: readonly Field[];
  readonly output?: readonly Field[];
}

/** What can happen to a value, in the order in which a model would meet it. */
const INCIDENTS = ['unparsed', 'respelled', 'missing', 'infinite', 'out-of-range', 'unseen', 'skipped'];

/** By kind and then by column. The order in which they were met depends on how the rows were sliced, and so on the clock. */
function inOrder(notices: readonly Notice[], input: readonly Field[] = []): Notice[] {
  const places = new Map(input.map(({ name }, at) => [name, at]));
  const placeOf = ({ column = '' }: Notice): number => places.get(column) ?? input.length;
  const nameOf = ({ code, column = '' }: Notice): string => `${code} ${column}`;
  return notices.toSorted(
    (a, b) =>
      INCIDENTS.indexOf(a.code) - INCIDENTS.indexOf(b.code) ||
      placeOf(a) - placeOf(b) ||
      Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b)),
  );
}

/** Reads, changes and writes a table in batches. */
async function runTable<Input>(data: TableSource, step: Step<Input>, options: JobOptions): Promise<Totals> {
  const { out, outTable, signal, onNotice } = options;
  let totals: Totals = { rows: 0 };
  let notices: Notice[] = [];
  const onBatch = (progress: JobProgress): void => {
    totals = progress;
    notices = mergeNotices([...notices, ...progress.notices]);
    options.onRows?.(progress.rows);
  };
  // A database's columns keep their own types on the way to another, so they stay on this thread, as they are.
  async function* changedHere(): Batches {
    const slicing = { pace: new Pace(), signal };
    for await (const batch of scanTable(data, options)) {
      const said: Notice[] = [];
      const context = { firstRow: totals.rows, onNotice: (notice: Notice): void => void said.push(notice) };
      const result = step.change ? await changed(batch, step.change, context, slicing) : batch;
      onBatch({ rows: totals.rows + batch.numRows, input: batch.schema, output: result.schema, notices: said });
      yield result;
    }
  }
  const [source, read] = await openSource(data, options);
  if (source instanceof DatabaseSource || outTable !== undefined) await writeToSink(out, changedHere(), options);
  else if (typeof out === 'string') {
    const { store, path } = await locate(out, options);
    const write = encodingFor(path, { signal, onNotice });
    const bytes = runJob(source, { read, write, step, onBatch, isLent: store === localStore });
    await store.write(path, bytes, { overwrite: true, signal });
  } else {
    const write = { format: out.format, signal, onNotice };
    for await (const bytes of runJob(source, { read, write, step, onBatch })) await out.write(bytes);
  }
  for (const notice of inOrder(notices, totals.input)) onNotice?.(notice);
  return totals;
}

/** Writes a table as it is read, in another format. It is what `autopipe convert` does. */
export const convertTable = (data: TableSource, options: JobOptions): Promise<{ rows: number }> =>
  runTable(data, { onWorker: { task: convertBatch, input: () => undefined } }, options);

async function score(model: Model, data: TableSource, options: PredictTableOptions): Promise<Totals> {
  const cluster = clusterOf(options);
  if (cluster) {
    const from = onCluster(data, 'data');
    const out = onCluster(options.out, 'out');
    return (await sparkConnect()).predictOnSpark(model, from, { ...options, ...cluster, out, read: options });
  }
  if (options.interval !== undefined) intervalFor(model.data, options.interval);
  return runTable(data, await scoringStep(model, options.interval), { ...options, fields: model.inputs });
}

function checkOutput({ out, outTable, engine, interval }: PredictTableOptions): void {
  const local = interval === undefined ? 'outTable' : 'interval';
  if (engine !== undefined && (interval ?? outTable) !== undefined) {
    const message = phrase`${option(local)} works only on this machine. Leave out ${option('engine')}.`;
    throw new AutopipeError('bad-param', message, { param: local });
  }
  if (engine !== undefined) return;
  if (typeof out === 'string') {
    if (!writesDatabase(out, outTable, 'outTable')) outputFormat(out);
  } else if (outTable !== undefined) {
    const message = phrase`${option('outTable')} needs ${option('out')} to name a database.`;
    throw new AutopipeError('bad-param', message, { param: 'outTable' });
  }
}

/**
 * Scores a table of any size in batches, and writes its columns with the predictions. It is what `autopipe predict`
 * does. A large table is scored on worker threads, and the result is the same on any number of them.
 */
export async function predictTable(
  model: Model | string,
  data: TableSource,
  options: PredictTableOptions,
): Promise<{ rows: number }> {
  const { out, engine, onNotice } = options;
  checkOutput(options);
  async function run(given: Model | string): Promise<Totals> {
    const opened = typeof given === 'string' ? await loadModel(given, options) : given;
    try {
      return await score(opened, data, options);
    } catch (error) {
      throw coded(error);
    }
  }
  if (!mayWantLineage()) return { rows: (await run(model)).rows };
  const { withLineage } = await import('@autopipe/tracking');
  const from = { uri: typeof data === 'string' ? sourceName(data) : '-', table: options.table };
  const to = { uri: typeof out === 'string' ? sourceName(out) : '-', table: options.outTable };
  const nameOf = namesOnCluster(engine, [from.uri, to.uri]);
  // An alias may move, so the events name the version that is used.
  const used = typeof model === 'string' ? await (await import('../tracking/models.js')).resolveModelUri(model) : model;
  const inputs = typeof used === 'string' ? [{ uri: used }, from] : [from];
  return withLineage({ name: 'predict', inputs, outputs: [to], nameOf, onNotice }, async (job) => {
    const info = engine === undefined ? await describeSource(...(await openSource(data, options))) : undefined;
    const { rows, input, output } = await run(used);
    job.input({ ...from, schema: input, version: info?.version, rows });
    job.output({ ...to, schema: output, rows });
    return { rows };
  });
}

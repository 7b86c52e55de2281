import type { Field, FitOptions, Model, Notice } from '@autopipe/core';
import { mergeNotices } from '@autopipe/core/internal';
import { encodeTable, outputFormat, type Batches, type OutputFormat } from '@autopipe/formats';
import { clusterOf, onCluster, sparkConnect, type EngineOptions } from './engine.js';
import { loadModel, type LoadModelOptions } from '../models/load-save.js';
import { describeSource } from './size.js';
import { openSource, scanTable, writeTable, type ReadTableOptions, type TableSource } from './read-write.js';

/** Where a table goes: a path or URI, whose extension picks the format, or a function that takes its bytes. */
export type TableSink = string | { readonly format: OutputFormat; write(bytes: Uint8Array): void | Promise<void> };

export interface PredictTableOptions
  extends ReadTableOptions, LoadModelOptions, EngineOptions, Pick<FitOptions, 'onProgress'> {
  /** With `engine`: a folder on the cluster, or `table:NAME`. */
  readonly out: TableSink;
  /** Hears how many rows have been scored so far. */
  readonly onRows?: (rows: number) => void;
}

export async function writeToSink(
  sink: TableSink,
  batches: Batches,
  { s3, signal }: ReadTableOptions = {},
): Promise<void> {
  if (typeof sink === 'string') await writeTable(sink, batches, { s3, signal });
  else for await (const bytes of encodeTable(batches, { format: sink.format })) await sink.write(bytes);
}

interface Totals {
  rows: number;
  input?: readonly Field[];
  output?: readonly Field[];
}

async function score(model: Model, data: TableSource, options: PredictTableOptions): Promise<Totals> {
  const cluster = clusterOf(options);
  if (cluster) {
    const from = onCluster(data, 'data');
    const out = onCluster(options.out, 'out');
    return (await sparkConnect()).predictOnSpark(model, from, { ...options, ...cluster, out, read: options });
  }
  const totals: Totals = { rows: 0 };
  let notices: Notice[] = [];
  async function* scored(): Batches {
    for await (const batch of scanTable(data, { ...options, fields: model.inputs })) {
      const result = model.score(batch, { firstRow: totals.rows, onNotice: (notice) => notices.push(notice) });
      notices = mergeNotices(notices);
      Object.assign(totals, { rows: totals.rows + batch.numRows, input: batch.schema, output: result.schema });
      options.onRows?.(totals.rows);
      yield result;
    }
  }
  await writeToSink(options.out, scored(), options);
  for (const notice of notices) options.onNotice?.(notice);
  return totals;
}

/** Scores a table of any size in batches, and writes its columns with the predictions. It is what `autopipe predict` does. */
export async function predictTable(
  model: Model | string,
  data: TableSource,
  options: PredictTableOptions,
): Promise<{ rows: number }> {
  const { out, engine, onNotice } = options;
  if (typeof out === 'string' && engine === undefined) outputFormat(out);
  const run = async (given: Model | string): Promise<Totals> =>
    score(typeof given === 'string' ? await loadModel(given, options) : given, data, options);
  if (!process.env.OPENLINEAGE_URL) return { rows: (await run(model)).rows };
  const { withLineage } = await import('@autopipe/tracking');
  const [from, to] = [data, out].map((place) => ({ uri: typeof place === 'string' ? place : '-' }));
  // An alias may move, so the events name the version that is used.
  const used = typeof model === 'string' ? await (await import('../tracking-models.js')).resolveModelUri(model) : model;
  const inputs = typeof used === 'string' ? [{ uri: used }, from] : [from];
  return withLineage({ name: 'predict', inputs, outputs: [to], onNotice }, async (job) => {
    const info = engine === undefined ? await describeSource(...(await openSource(data, options))) : undefined;
    const { rows, input, output } = await run(used);
    job.input({ ...from, schema: input, version: info?.version, rows });
    job.output({ ...to, schema: output, rows });
    return { rows };
  });
}

// A whole job on a table (read, change, write) as a line of batches. Worker threads parse, change and encode them, and
// this thread only reads bytes and writes them, in order. The batches do not depend on the number of threads.
import { Frame, type Field, type Notice } from '@autopipe/core';
import { runOnThreads, threadCount, warmThreads, type ThreadTask } from '@autopipe/core/threads';
import { csvBatches } from '../csv/read.js';
import type { Batches, Source } from '../source.js';
import type { Part } from '../writer.js';
import { runBatch, type BatchJob, type BatchResult, type Change, type RawBatch } from './batch.js';
import { isOneFile, isText, type Files, type Lake } from './locate.js';
import type { ReadOptions } from './options.js';
import { reading, scanFound } from './read.js';
import { encodeTable, gzipped, writerFor, type EncodeOptions } from './write.js';

/** What is done to each batch between reading and writing. */
export interface Step<Input> {
  readonly change?: Change;
  /** The same change as a task. Without one, all runs on this thread. */
  readonly onWorker?: { readonly task: ThreadTask<BatchJob & { input: Input }, BatchResult>; input(): Input };
}

/** What a job has done so far. */
export interface JobProgress {
  readonly rows: number;
  /** The columns before and after the step. */
  readonly input: readonly Field[];
  readonly output: readonly Field[];
  /** What the step said of the last batch. */
  readonly notices: readonly Notice[];
}

export interface JobOptions<Input> {
  readonly read: ReadOptions;
  readonly write: EncodeOptions;
  readonly step: Step<Input>;
  readonly onBatch: (progress: JobProgress) => void;
}

/** Each worker holds about 80 MB, and this thread cannot feed many more. */
const MOST_WORKERS = 4;
/** A smaller job is done before a worker would have started. */
const BYTES_FOR_WORKERS = 16 * 2 ** 20;
/** A job that is small or of unknown size gets workers once it has taken about as long as they take to start. */
const MILLISECONDS_FOR_WORKERS = 150;
/** Text to a batch. Small ones stay in the processor's cache, but a Parquet row group should be large. */
const BATCH_BYTES = 2 ** 21;
const ROW_GROUP_BYTES = 2 ** 23;

async function* rawBatches(found: Files | Lake, options: ReadOptions, batchBytes: number): AsyncIterable<RawBatch> {
  const isCsv = isText(found) && isOneFile(found) && found.format === 'csv';
  let firstRow = 0;
  for await (const batch of isCsv
    ? csvBatches(await found.files[0].bytes(), options, batchBytes)
    : scanFound(found, options)) {
    yield batch instanceof Frame ? { firstRow, rows: batch.numRows, data: batch.data } : batch;
    firstRow += batch instanceof Frame ? batch.numRows : batch.rows;
  }
}

/** The batches' results in order, with a bounded number under way. */
async function* results<Input>(
  found: Files | Lake,
  options: ReadOptions,
  job: JobOptions<Input>,
): AsyncIterable<BatchResult> {
  const { change, onWorker } = job.step;
  const { format, separator, header, guardFormulas } = job.write;
  const write = { format, separator, header, guardFormulas };
  const threads = onWorker ? Math.min(MOST_WORKERS, threadCount(onWorker.task, options.threads)) : 1;
  const storedBytes = 'files' in found ? found.files.reduce((sum, { stored }) => sum + stored.size, 0) : 0;
  if (onWorker && threads > 1 && storedBytes > BYTES_FOR_WORKERS) warmThreads(onWorker.task, threads);
  const pending: Promise<BatchResult>[] = [];
  let spent = storedBytes > BYTES_FOR_WORKERS ? Infinity : 0;
  try {
    for await (const batch of rawBatches(found, options, format === 'parquet' ? ROW_GROUP_BYTES : BATCH_BYTES)) {
      if (!onWorker || threads === 1 || spent < MILLISECONDS_FOR_WORKERS) {
        const start = performance.now();
        const result = await runBatch({ batch, write }, change, options.signal);
        spent += performance.now() - start;
        yield result;
        continue;
      }
      const run = async (): Promise<BatchResult> =>
        (await runOnThreads(onWorker.task, [{ batch, write, input: onWorker.input() }], { signal: options.signal }))[0];
      const result = pending.at(-threads)?.then(run) ?? run();
      // A failure is thrown when its batch's turn comes.
      result.catch(() => undefined);
      if (pending.push(result) > threads + 1) yield await (pending.shift() as Promise<BatchResult>);
    }
    while (pending.length > 0) yield await (pending.shift() as Promise<BatchResult>);
  } finally {
    await Promise.allSettled(pending);
  }
}

async function* reported<Input>(source: Source, job: JobOptions<Input>): AsyncIterable<BatchResult> {
  async function* withReaderNotices(found: Files | Lake, options: ReadOptions): AsyncIterable<BatchResult> {
    for await (const result of results(found, options, job)) {
      for (const notice of result.readerNotices) options.onNotice?.(notice);
      yield result;
    }
  }
  let rows = 0;
  for await (const result of reading(source, job.read, withReaderNotices)) {
    rows += result.rows;
    job.onBatch({ rows, input: result.input, output: result.output, notices: result.notices });
    yield result;
  }
}

/** A table's bytes in another format, after a step. Memory does not grow with the table. */
export async function* runJob<Input>(source: Source, job: JobOptions<Input>): AsyncIterable<Uint8Array> {
  const { apart } = await writerFor(job.write);
  const iterator = reported(source, job)[Symbol.asyncIterator]();
  try {
    // All batches have the same columns, so either all come encoded or none does.
    const first = (await iterator.next()).value as BatchResult;
    async function* all(): AsyncIterable<BatchResult> {
      yield first;
      yield* { [Symbol.asyncIterator]: () => iterator };
    }
    async function* parts(): AsyncIterable<Part> {
      for await (const { part } of all()) yield part as Part;
    }
    async function* frames(): Batches {
      for await (const { data = [], rows } of all()) yield new Frame(data, rows);
    }
    yield* apart && first.part ? gzipped(apart.join(parts()), job.write) : encodeTable(frames(), job.write);
  } finally {
    await iterator.return?.();
  }
}

// A whole job on a table (read, change, write) as a line of batches. Any thread may parse, change and encode a batch;
// this one also reads the bytes and writes them, in order. The batches do not depend on the number of threads.
import { Frame, type Field, type Notice } from '@autopipe/core';
import { runOnThreads, threadCount, warmThreads, type ThreadTask } from '@autopipe/core/threads';
import { discard } from '../bytes/bytes.js';
import { csvBatches } from '../csv/read.js';
import type { Batches, Source } from '../source.js';
import type { Part } from '../writer.js';
import { runBatch, type BatchJob, type BatchResult, type RawBatch } from './batch.js';
import { Pace, type Change } from './change.js';
import { Lanes } from './lanes.js';
import { isOneFile, isText, type Files, type Lake } from './locate.js';
import type { ReadOptions } from './options.js';
import { reading, scanFound } from './read.js';
import { encodeTable, gzipped, writerFor, type EncodeOptions } from './write.js';

/** What is done to each batch between reading and writing. */
export interface Step<Input> {
  readonly change?: Change;
  /** The same change as a task. Without one, all runs on this thread. */
  readonly onWorker?: {
    readonly task: ThreadTask<BatchJob & { input: Input }, BatchResult>;
    readonly input: () => Input;
  };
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
  /** Whether each piece of the output is done with by the time that the next is asked for. */
  readonly isLent?: boolean;
}

/** Each worker holds about 80 MB, and this thread cannot feed many more, nor run batches as well. */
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

function lanesFor<Input>(job: JobOptions<Input>, { threads, signal }: ReadOptions): Lanes<RawBatch, BatchResult> {
  const { change, onWorker } = job.step;
  const { format, separator, header, guardFormulas } = job.write;
  const write = { format, separator, header, guardFormulas };
  const slicing = { pace: new Pace(), signal };
  const runHere = (batch: RawBatch): Promise<BatchResult> => runBatch({ batch, write }, change, slicing);
  if (!onWorker) return new Lanes(runHere);
  const { task, input } = onWorker;
  const others = threadCount(task, threads) - 1;
  const count = Math.min(MOST_WORKERS, others);
  return new Lanes(runHere, {
    count,
    areEnough: count === MOST_WORKERS,
    warm: () => warmThreads(task, count),
    run: async (batch) => (await runOnThreads(task, [{ batch, write, input: input() }], { signal }))[0],
  });
}

/** The batches' results in order, with a bounded number under way. */
async function* results<Input>(
  found: Files | Lake,
  options: ReadOptions,
  job: JobOptions<Input>,
): AsyncIterable<BatchResult> {
  const lanes = lanesFor(job, options);
  const storedBytes = 'files' in found ? found.files.reduce((sum, { stored }) => sum + stored.size, 0) : 0;
  if (storedBytes > BYTES_FOR_WORKERS) lanes.useWorkers();
  let start: number | undefined;
  try {
    for await (const batch of rawBatches(
      found,
      options,
      job.write.format === 'parquet' ? ROW_GROUP_BYTES : BATCH_BYTES,
    )) {
      start ??= performance.now();
      if (performance.now() - start > MILLISECONDS_FOR_WORKERS) lanes.useWorkers();
      lanes.add(batch);
      if (lanes.isFull) yield await lanes.next();
    }
    while (!lanes.isEmpty) yield await lanes.next();
  } finally {
    await lanes.close();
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
      for await (const result of all()) {
        const part = result.part as Part;
        yield part;
        if (job.isLent && !job.write.gzip) discard(part.bytes);
      }
    }
    async function* frames(): Batches {
      for await (const { data = [], rows } of all()) yield new Frame(data, rows);
    }
    yield* apart && first.part ? gzipped(apart.join(parts()), job.write) : encodeTable(frames(), job.write);
  } finally {
    await iterator.return?.();
  }
}

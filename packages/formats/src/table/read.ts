import { Frame } from '@autopipe/core';
import { threadCount, warmThreads } from '@autopipe/core/threads';
import { Spooler } from '../bytes/spool.js';
import { decodeParquetColumn } from '../parquet/column-task.js';
import type { Batches, Source } from '../source.js';
import { isOneFile, isText, locate, type Files, type Lake } from './locate.js';
import { HeldNotices } from './notices.js';
import type { ReadOptions } from './options.js';
import { textReader } from './text-source.js';

export async function* scanFound(found: Files | Lake, options: ReadOptions): Batches {
  if (!isText(found)) yield* (await import('./typed-source.js')).scanTyped(found, options);
  else if (!isOneFile(found)) yield* (await import('./text-parts.js')).scanTextParts(found, options);
  else yield* (await textReader(found.format)).scan(await found.files[0].bytes(), options);
}

/** Runs a reading of a source. It tells the reader's notices in time for each result, and frees what was spooled. */
export async function* reading<T>(
  source: Source,
  given: ReadOptions,
  read: (found: Files | Lake, options: ReadOptions) => AsyncIterable<T>,
): AsyncIterable<T> {
  const spooler = new Spooler(given.signal);
  const notices = new HeldNotices(given.onNotice);
  const options = { ...given, onNotice: notices.add };
  try {
    for await (const result of read(await locate(source, spooler, options), options)) {
      notices.tell(false);
      yield result;
    }
  } finally {
    await spooler.close();
    notices.tell();
  }
}

/** A Parquet file of this size is likely to be decoded on threads. */
const PARQUET_BYTES_FOR_WORKERS = 16 * 2 ** 20;

/** Starts a worker for a large Parquet file, while this thread loads the reader and reads the footer. */
function warmForParquet(found: Files | Lake, { threads }: ReadOptions): void {
  if (found.format !== 'parquet' || !isOneFile(found) || found.files[0].stored.size < PARQUET_BYTES_FOR_WORKERS) return;
  const workers = threadCount(decodeParquetColumn, threads) - 1;
  if (workers > 0) warmThreads(decodeParquetColumn, workers);
}

async function* readFound(found: Files | Lake, options: ReadOptions): Batches {
  warmForParquet(found, options);
  if (!isText(found)) yield* (await import('./typed-source.js')).scanTyped(found, options, true);
  else if (isOneFile(found)) yield await (await textReader(found.format)).read(await found.files[0].bytes(), options);
  else yield* scanFound(found, options);
}

/** Reads a whole table: a file, a folder of part files, a Delta or Iceberg table, bytes or a stream. */
export async function readTable(source: Source, options: ReadOptions = {}): Promise<Frame> {
  const frames = [];
  for await (const batch of reading(source, options, readFound)) frames.push(batch);
  return frames.length === 1 ? frames[0] : Frame.concat(frames);
}

/** Reads a table in batches, in memory that does not grow with its size. */
export async function* scanTable(source: Source, options: ReadOptions = {}): Batches {
  yield* reading(source, options, scanFound);
}

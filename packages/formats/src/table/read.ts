import { Frame } from '@autopipe/core';
import { Spooler } from '../bytes/spool.js';
import type { Batches, Source } from '../source.js';
import { isOneFile, isText, locate, type Files, type Lake } from './locate.js';
import type { ReadOptions } from './options.js';
import { textReader } from './text-source.js';

export async function scanFound(found: Files | Lake, options: ReadOptions): Promise<Batches> {
  if (!isText(found)) return (await import('./typed-source.js')).scanTyped(found, options);
  if (!isOneFile(found)) return (await import('./text-parts.js')).scanTextParts(found, options);
  return (await textReader(found.format)).scan(await found.files[0].bytes(), options);
}

/** Reads a whole table: a file, a folder of part files, a Delta or Iceberg table, bytes or a stream. */
export async function readTable(source: Source, options: ReadOptions = {}): Promise<Frame> {
  const spooler = new Spooler(options.signal);
  try {
    const found = await locate(source, spooler, options);
    if (isText(found) && isOneFile(found)) {
      return await (await textReader(found.format)).read(await found.files[0].bytes(), options);
    }
    const frames = [];
    for await (const batch of await scanFound(found, options)) frames.push(batch);
    return Frame.concat(frames);
  } finally {
    await spooler.close();
  }
}

/** Reads a table in batches, in memory that does not grow with its size. */
export async function* scanTable(source: Source, options: ReadOptions = {}): Batches {
  const spooler = new Spooler(options.signal);
  try {
    yield* await scanFound(await locate(source, spooler, options), options);
  } finally {
    await spooler.close();
  }
}

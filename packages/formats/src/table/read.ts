import { Frame } from '@autopipe/core';
import type { Batches, Source } from '../source.js';
import { locate, type Files, type Lake } from './locate.js';
import type { ReadOptions } from './options.js';
import { textReader } from './text-source.js';

export const isText = (found: Files | Lake): found is Files => ['csv', 'json', 'jsonl', 'xlsx'].includes(found.format);
const isOneFile = ({ files }: Files): boolean => files[0].relative === '';

async function scanFound(found: Files | Lake, options: ReadOptions): Promise<Batches> {
  if (!isText(found)) return (await import('./typed-source.js')).scanTyped(found, options);
  if (!isOneFile(found)) return (await import('./text-parts.js')).scanTextParts(found, options);
  return (await textReader(found.format)).scan(found.files[0].source, { ...options, name: found.name });
}

/** Reads a whole table: a file, a folder of part files, a Delta or Iceberg table, bytes or a stream. */
export async function readTable(source: Source, options: ReadOptions = {}): Promise<Frame> {
  const found = await locate(source, options);
  if (isText(found) && isOneFile(found)) {
    return (await textReader(found.format)).read(found.files[0].source, { ...options, name: found.name });
  }
  const frames = [];
  for await (const batch of await scanFound(found, options)) frames.push(batch);
  return Frame.concat(frames);
}

/** Reads a table in batches, in memory that does not grow with its size. */
export async function* scanTable(source: Source, options: ReadOptions = {}): Batches {
  yield* await scanFound(await locate(source, options), options);
}

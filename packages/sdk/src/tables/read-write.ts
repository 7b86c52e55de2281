import type { Frame } from '@autopipe/core';
import * as formats from '@autopipe/formats';
import { locate, type StoreOptions } from '../locate.js';

/** A path, an `s3://` or `https://` address, `-` for standard input, or the bytes themselves. */
export type TableSource = string | formats.Source;

export type ReadTableOptions = formats.ReadOptions & StoreOptions;

export async function openSource(
  source: TableSource,
  options: ReadTableOptions,
): Promise<[formats.Source, formats.ReadOptions]> {
  if (source === '-') return [process.stdin, { name: 'standard input', ...options }];
  if (typeof source === 'string' && /^https:\/\//i.test(source)) {
    const { name, stream } = (await import('@autopipe/formats/internal')).download(source, options.signal);
    return [stream, { name, ...options }];
  }
  return [typeof source === 'string' ? await locate(source, options) : source, options];
}

/** Reads a file, a folder of part files, or a Delta or Iceberg table. The format and its dialect are detected. */
export async function readTable(source: TableSource, options: ReadTableOptions = {}): Promise<Frame> {
  return formats.readTable(...(await openSource(source, options)));
}

/** Reads a table of any size in batches, which all have the same columns and types. */
export async function* scanTable(source: TableSource, options: ReadTableOptions = {}): formats.Batches {
  yield* formats.scanTable(...(await openSource(source, options)));
}

/** Writes a table in the format of the path's extension. An existing file is replaced, atomically. */
export async function writeTable(
  uri: string,
  table: Frame | formats.Batches,
  options: formats.WriteTableOptions & StoreOptions = {},
): Promise<void> {
  await formats.writeTable(await locate(uri, options), table, { overwrite: true, ...options });
}

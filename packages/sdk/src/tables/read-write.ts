import { AutopipeError, type Frame } from '@autopipe/core';
import { coded, option, phrase, sourceName } from '@autopipe/core/internal';
import * as formats from '@autopipe/formats';
import { sqlAdapter } from '../adapters.js';
import { locate, type StoreOptions } from '../locate.js';
import { DatabaseSource, isDatabase, writesDatabase, type DatabaseOptions } from './database.js';

/** A path, an `s3://`, `https://` or `postgres://` address, `-` for standard input, or the bytes themselves. */
export type TableSource = string | formats.Source;

/** Overrides for what the reader would guess, and for a database which rows to read. */
export type ReadTableOptions = formats.ReadOptions & StoreOptions & DatabaseOptions;

/** How a table is written. */
export interface WriteTableOptions extends formats.WriteTableOptions, StoreOptions {
  /** For a database: the table to create. */
  readonly table?: string;
  /** For a database: takes the place of a table of that name. Without it, such a table is an error. */
  readonly replace?: boolean;
}

export async function openSource(
  source: TableSource,
  options: ReadTableOptions,
): Promise<[formats.Source, formats.ReadOptions]> {
  if (source instanceof DatabaseSource) return [source, options];
  if (typeof source === 'string' && isDatabase(source)) {
    return [new DatabaseSource(source, options), { name: sourceName(source), ...options }];
  }
  if (options.table !== undefined || options.query !== undefined) {
    const param = options.table === undefined ? 'query' : 'table';
    const name = typeof source === 'string' ? sourceName(source) : 'the data';
    const message = phrase`${option(param)} is for a postgres:// address or an existing SQLite file, and ${name} is neither.`;
    throw new AutopipeError('bad-param', message, { param });
  }
  if (source === '-') return [process.stdin, { name: 'standard input', ...options }];
  if (typeof source === 'string' && /^https:\/\//i.test(source)) {
    const { name, stream } = (await import('@autopipe/formats/internal')).download(source, options.signal);
    return [stream, { name, ...options }];
  }
  return [typeof source === 'string' ? await locate(source, options) : source, options];
}

/**
 * Reads a file, a folder of part files, a Delta or Iceberg table, or a database's table or query. The format and its
 * dialect are detected.
 *
 * @example
 * ```ts
 * import { readTable } from '@autopipe/sdk';
 *
 * const loans = await readTable('loans.csv');
 * loans.show(3);
 * ```
 */
export async function readTable(source: TableSource, options: ReadTableOptions = {}): Promise<Frame> {
  const [opened, reading] = await openSource(source, options);
  try {
    return await (opened instanceof DatabaseSource ? opened.read(reading) : formats.readTable(opened, reading));
  } catch (error) {
    throw coded(error);
  }
}

/** Reads a table of any size in batches, which all have the same columns and types. */
export async function* scanTable(source: TableSource, options: ReadTableOptions = {}): formats.Batches {
  const [opened, reading] = await openSource(source, options);
  yield* opened instanceof DatabaseSource ? opened.scan(reading) : formats.scanTable(opened, reading);
}

/**
 * Writes a table in the format of the path's extension, and replaces an existing file atomically. With `table`, it
 * writes to a database, in one transaction.
 */
export async function writeTable(
  uri: string,
  table: Frame | formats.Batches,
  options: WriteTableOptions = {},
): Promise<void> {
  const { table: name, replace, signal } = options;
  if (writesDatabase(uri, name, 'table'))
    await (await sqlAdapter()).writeDatabase(uri, table, { table: name, replace, signal });
  else await formats.writeTable(await locate(uri, options), table, { overwrite: true, ...options });
}

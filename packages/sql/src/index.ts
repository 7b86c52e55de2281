import { AutopipeError, Frame } from '@autopipe/core';
import { isPostgresAddress, option, phrase } from '@autopipe/core/internal';
import type { DatabaseReadOptions, DatabaseWriteOptions } from './options.js';

export type { DatabaseReadOptions, DatabaseWriteOptions } from './options.js';

/** Reads a table or a query in batches, from a `postgres://` address or a SQLite file. There is always at least one. */
export async function* scanDatabase(database: string, options: DatabaseReadOptions = {}): AsyncIterable<Frame> {
  if (options.table !== undefined && options.query !== undefined) {
    const message = phrase`Give either ${option('table')} or ${option('query')}, not both.`;
    throw new AutopipeError('bad-param', message, { param: 'query' });
  }
  if (isPostgresAddress(database)) yield* (await import('./postgres/read.js')).scanPostgres(database, options);
  else yield* (await import('./sqlite/read.js')).scanSqlite(database, options);
}

/** Writes a new table to a `postgres://` address or a SQLite file: either all of its rows, or nothing. */
export async function writeDatabase(
  database: string,
  rows: Frame | AsyncIterable<Frame>,
  options: DatabaseWriteOptions,
): Promise<void> {
  const batches = rows instanceof Frame ? [rows] : rows;
  if (isPostgresAddress(database)) {
    await (await import('./postgres/write.js')).writePostgres(database, batches, options);
  } else {
    await (await import('./sqlite/write.js')).writeSqlite(database, batches, options);
  }
}

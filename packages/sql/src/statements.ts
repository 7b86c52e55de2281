// What the two databases share: names, the choice of a table, and the size of a batch.
import { AutopipeError } from '@autopipe/core';
import { option, phrase, quote, suggest } from '@autopipe/core/internal';

/** More cells in a batch mean fewer round trips, and more memory. */
const BATCH_CELLS = 200_000;
const FEWEST_BATCH_ROWS = 100;

export const batchRows = (columns: number): number =>
  Math.max(FEWEST_BATCH_ROWS, Math.floor(BATCH_CELLS / Math.max(1, columns)));

/** A name as an identifier of standard SQL. No text of the user's but `query` reaches a statement in another way. */
export function identifier(name: string): string {
  if (name === '' || name.includes('\0')) {
    throw new AutopipeError('bad-param', `A database cannot have a table or a column named ${quote(name)}.`);
  }
  return `"${name.replaceAll('"', '""')}"`;
}

export const withoutSemicolon = (query: string): string => query.replace(/[\s;]+$/, '');

/** The error for a table that was not named, or that is not among `tables`. */
export function noSuchTable(database: string, table: string | undefined, tables: readonly string[]): AutopipeError {
  const details = { file: database, param: 'table' };
  if (tables.length === 0) return new AutopipeError('not-found', `${database} has no tables.`, details);
  if (table !== undefined) {
    return new AutopipeError(
      'not-found',
      `${database} has no table ${quote(table)}. ${suggest(table, tables)}`,
      details,
    );
  }
  const message = phrase`${database} has several tables. Name one with ${option('table')}, or give a ${option('query')}. ${suggest('', tables)}`;
  return new AutopipeError('bad-param', message, details);
}

export const tableExists = (database: string, table: string): AutopipeError =>
  new AutopipeError(
    'exists',
    phrase`${database} already has a table ${quote(table)}, which is left alone. Name another, or pass ${option('replace', true)}.`,
    { file: database },
  );

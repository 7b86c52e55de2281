import { stat } from 'node:fs/promises';
import { AutopipeError, columnFrom, Frame, type Field } from '@autopipe/core';
import { yieldToEventLoop } from '@autopipe/core/internal';
import type { Database } from 'node-sqlite3-wasm';
import type { DatabaseReadOptions } from '../options.js';
import { batchRows, identifier, noSuchTable, withoutSemicolon } from '../statements.js';
import { columnType, kindsSql } from './column-types.js';
import { sqliteFailure, takeSnapshot } from './snapshot.js';

const VIEW = 'autopipe_query';
const RESULT = 'autopipe_result';

function listTables(database: Database): string[] {
  const sql = `SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*' ORDER BY name`;
  return database.all(sql).map(({ name }) => name as string);
}

function tableToRead(database: Database, file: string, table: string | undefined): string {
  const tables = listTables(database);
  // SQLite's own names ignore case.
  const found = tables.filter((name) => table === undefined || name.toLowerCase() === table.toLowerCase());
  if (table !== undefined && tables.includes(table)) return table;
  if (found.length !== 1) throw noSuchTable(file, table, tables);
  return found[0];
}

/** The columns of the chosen rows, and a table that holds those rows. A query is run once, into a table of the copy. */
function select(
  database: Database,
  file: string,
  { table, query }: DatabaseReadOptions,
): { from: string; fields: Field[] } {
  const source =
    query === undefined ? `main.${identifier(tableToRead(database, file, table))}` : `(\n${withoutSemicolon(query)}\n)`;
  database.run(`CREATE TEMP VIEW ${VIEW} AS SELECT * FROM ${source}`);
  const columns = database.all(`PRAGMA table_info(${VIEW})`) as { name: string; type: string }[];
  if (query !== undefined) database.run(`CREATE TABLE main.${RESULT} AS SELECT * FROM ${VIEW}`);
  const from = query === undefined ? VIEW : RESULT;
  const survey = columns.map(({ name }, at) => `${kindsSql(identifier(name))} AS c${at}`);
  const kinds = database.get(`SELECT ${survey.join(', ')} FROM ${from}`) as Record<string, string | null>;
  return { from, fields: columns.map(({ name, type }, at) => ({ name, type: columnType(type, kinds[`c${at}`]) })) };
}

function* batchesOf(database: Database, from: string, fields: readonly Field[]): Iterable<Frame> {
  const keys = fields.map((_, at) => `c${at}`);
  const columns = fields.map(({ name }, at) => `${identifier(name)} AS ${keys[at]}`);
  const frameOf = (rows: readonly Record<string, unknown>[]): Frame =>
    new Frame(
      fields.map(({ name, type }, at) => [
        name,
        columnFrom(
          rows.map((row) => row[keys[at]]),
          type,
          name,
        ),
      ]),
    );
  const size = batchRows(fields.length);
  const statement = database.prepare(`SELECT ${columns.join(', ')} FROM ${from}`);
  try {
    let rows: Record<string, unknown>[] = [];
    for (const row of statement.iterate()) {
      if (rows.length === size) {
        yield frameOf(rows);
        rows = [];
      }
      rows.push(row);
    }
    yield frameOf(rows);
  } finally {
    statement.finalize();
  }
}

export async function* scanSqlite(file: string, options: DatabaseReadOptions): AsyncIterable<Frame> {
  if (!(await stat(file).catch(() => undefined))) {
    throw new AutopipeError('not-found', `There is no file ${file}.`, { file });
  }
  const snapshot = await takeSnapshot(file);
  try {
    const { from, fields } = select(snapshot.database, file, options);
    for (const batch of batchesOf(snapshot.database, from, fields)) {
      yield batch;
      await yieldToEventLoop();
      options.signal?.throwIfAborted();
    }
  } catch (error) {
    throw sqliteFailure(error, file);
  } finally {
    await snapshot.remove();
  }
}

import { AutopipeError, isValid, type Column, type DataType, type Frame } from '@autopipe/core';
import { textAt, yieldToEventLoop } from '@autopipe/core/internal';
import { stringifyRecord } from '@autopipe/formats/record';
import { localStore } from '@autopipe/storage';
import type { Database, SQLiteValue } from 'node-sqlite3-wasm';
import type { DatabaseWriteOptions } from '../options.js';
import { batchRows, identifier, tableExists } from '../statements.js';
import { holdsBytes, slices } from '../writing.js';
import { sqliteFailure, takeSnapshot, type Snapshot } from './snapshot.js';

const declaredTypes: Record<DataType, string> = {
  int32: 'INTEGER',
  int64: 'BIGINT',
  double: 'REAL',
  boolean: 'BOOLEAN',
  string: 'TEXT',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  vector: 'TEXT',
  opaque: 'TEXT',
};

/** Dates are ISO text, and lists and objects JSON, as SQLite's own functions take them. */
function cellOf(column: Column, row: number): SQLiteValue {
  if (!isValid(column.validity, row)) return null;
  if (column.type === 'int32' || column.type === 'int64' || column.type === 'double' || column.type === 'boolean') {
    return column.values[row];
  }
  if (column.type !== 'opaque') return textAt(column, row);
  const value = column.values[row];
  return value instanceof Uint8Array ? value : stringifyRecord(value);
}

function create(database: Database, table: string, frame: Frame): void {
  const columns = frame.data.map(
    ([name, column]) => `${identifier(name)} ${holdsBytes(column) ? 'BLOB' : declaredTypes[column.type]}`,
  );
  database.run(`CREATE TABLE ${identifier(table)} (${columns.join(', ')})`);
}

async function insert(database: Database, table: string, frame: Frame, signal?: AbortSignal): Promise<void> {
  const columns = frame.data.map(([, column]) => column);
  const names = frame.names.map(identifier).join(', ');
  const statement = database.prepare(
    `INSERT INTO ${identifier(table)} (${names}) VALUES (${columns.map(() => '?').join(', ')})`,
  );
  try {
    for (const { start, end } of slices(frame.numRows, batchRows(columns.length))) {
      for (let row = start; row < end; row++) statement.run(columns.map((column) => cellOf(column, row)));
      await yieldToEventLoop();
      signal?.throwIfAborted();
    }
  } finally {
    statement.finalize();
  }
}

const busy = (file: string, problem: string): AutopipeError =>
  new AutopipeError(
    'database-busy',
    `${file} ${problem}, so it is left alone. Close that program, or write to another file.`,
    {
      file,
    },
  );

/** The changed copy. It ends in an error, and so replaces nothing, if another program has written to the original. */
async function* contents(snapshot: Snapshot, file: string): AsyncIterable<Uint8Array> {
  yield* localStore.stream(snapshot.path);
  if (await snapshot.isStale()) throw busy(file, 'was changed by another program meanwhile');
}

/** Adds the table to a copy of the database, which then takes the file's place in one step. */
export async function writeSqlite(
  file: string,
  batches: AsyncIterable<Frame> | Iterable<Frame>,
  { table, replace, signal }: DatabaseWriteOptions,
): Promise<void> {
  const snapshot = await takeSnapshot(file);
  const { database } = snapshot;
  try {
    if (snapshot.hasLog) throw busy(file, 'has a -wal file, as it does while a program has it open');
    const exists = database.get('SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE', [table]) !== null;
    if (exists && !replace) throw tableExists(file, table);
    database.run('BEGIN');
    if (exists) database.run(`DROP TABLE ${identifier(table)}`);
    let isCreated = false;
    for await (const frame of batches) {
      if (!isCreated) create(database, table, frame);
      isCreated = true;
      await insert(database, table, frame, signal);
    }
    if (!isCreated) throw new AutopipeError('no-rows', 'There is no batch to write, so the columns are not known.');
    database.run('COMMIT');
    database.close();
    await localStore.write(file, contents(snapshot, file), { overwrite: true, signal });
  } catch (error) {
    throw error instanceof AutopipeError ? error : sqliteFailure(error, file);
  } finally {
    await snapshot.remove();
  }
}

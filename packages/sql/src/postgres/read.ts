import { Frame } from '@autopipe/core';
import { freeName } from '@autopipe/core/internal';
import type { DatabaseReadOptions } from '../options.js';
import { batchRows, noSuchTable, withoutSemicolon } from '../statements.js';
import { describeTypes, findTable, listTables, parseTableName, qualified } from './catalog.js';
import { begin, type Transaction } from './connection.js';
import { origins } from './origins.js';
import { ColumnReader } from './values.js';

async function selectAll(transaction: Transaction, given: string | undefined): Promise<string> {
  const tables = given === undefined ? await listTables(transaction) : [given];
  const found = tables.length === 1 && (await findTable(transaction, await parseTableName(transaction, tables[0])));
  if (!found) throw noSuchTable(transaction.name, given, await listTables(transaction));
  return `SELECT * FROM ${qualified(found)}`;
}

/** A join may give two columns one name. The second `id` becomes `id_2`. */
function distinctNames(given: readonly string[]): string[] {
  const names: string[] = [];
  for (const name of given) {
    names.push(names.includes(name) ? freeName(name, (other) => names.includes(other) || given.includes(other)) : name);
  }
  return names;
}

/** Reads through a cursor, in one read-only transaction, so that all batches are of the same moment. */
export async function* scanPostgres(address: string, options: DatabaseReadOptions): AsyncIterable<Frame> {
  const { table, query, signal, onNotice } = options;
  const transaction = await begin(address, 'READ ONLY', signal);
  try {
    const select = query === undefined ? await selectAll(transaction, table) : withoutSemicolon(query);
    // The planner otherwise expects a cursor's reader to stop early, and picks plans that are slow to finish.
    await transaction.run('SET LOCAL cursor_tuple_fraction = 1');
    await transaction.run(`DECLARE result NO SCROLL CURSOR FOR ${select}`);
    const { fields } = await transaction.run('FETCH 0 FROM result');
    const names = distinctNames(fields.map((field) => field.name));
    const types = await describeTypes(transaction, fields);
    const readers = names.map((name, at) => new ColumnReader(name, types[at]));
    const size = batchRows(names.length);
    for (let fetched = size, isFirst = true; fetched === size; isFirst = false) {
      const { rows } = await transaction.run(`FETCH ${size} FROM result`);
      fetched = rows.length;
      if (fetched === 0 && !isFirst) break;
      const columns = readers.map((reader, at) => {
        const texts = rows.map((row) => row[at]);
        const column = reader.read(texts);
        origins.set(column, { type: types[at], texts });
        return [names[at], column] as const;
      });
      yield new Frame(columns, fetched);
    }
    for (const notice of readers.flatMap((reader) => reader.notices())) onNotice?.(notice);
  } finally {
    await transaction.close();
  }
}

import { randomUUID } from 'node:crypto';
import { AutopipeError, isValid, type Column, type DataType, type Frame } from '@autopipe/core';
import { quote, textAt, vectorAt } from '@autopipe/core/internal';
import { stringifyRecord } from '@autopipe/formats/record';
import type { DatabaseWriteOptions } from '../options.js';
import { batchRows, identifier, tableExists } from '../statements.js';
import { holdsBytes, slices } from '../writing.js';
import { findTable, parseTableName, qualified, typeInSql } from './catalog.js';
import { begin, type Transaction } from './connection.js';
import { origins } from './origins.js';

/** PostgreSQL cuts a longer name short, with no error. */
const MOST_NAME_BYTES = 63;

const sqlTypes: Record<DataType, string> = {
  int32: 'integer',
  int64: 'bigint',
  double: 'double precision',
  boolean: 'boolean',
  string: 'text',
  date: 'date',
  timestamp: 'timestamp with time zone',
  vector: 'double precision[]',
  opaque: 'jsonb',
};

/** A column of the new table. `verbatim` says that its values are written as a server gave them. */
interface Target {
  readonly name: string;
  readonly type: string;
  readonly verbatim: boolean;
}

function checkLength(name: string): void {
  if (Buffer.byteLength(name) <= MOST_NAME_BYTES) return;
  const message = `The name ${quote(name)} is longer than the ${MOST_NAME_BYTES} bytes that PostgreSQL allows. Shorten it.`;
  throw new AutopipeError('limit-exceeded', message);
}

async function targetOf(transaction: Transaction, name: string, column: Column): Promise<Target> {
  checkLength(name);
  const origin = origins.get(column);
  const original = origin && (await typeInSql(transaction, origin.type));
  if (original !== undefined) return { name, type: original, verbatim: true };
  return { name, type: holdsBytes(column) ? 'bytea' : sqlTypes[column.type], verbatim: false };
}

/** ISO 8601 counts a year 0, and signs years beyond four digits. PostgreSQL does neither. */
function asServerInstant(iso: string): string {
  const [, digits = '', rest = ''] = /^([+-]?\d+)(-.*)$/.exec(iso) ?? [];
  const year = Number(digits);
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}${year > 0 ? '' : ' BC'}`;
}

function cellText(column: Column, row: number, { type }: Target): string | null {
  if (!isValid(column.validity, row)) return null;
  if (column.type === 'vector') return `{${vectorAt(column, row).join(',')}}`;
  if (column.type === 'opaque' && type === 'bytea') {
    return `\\x${Buffer.from(column.values[row] as Uint8Array).toString('hex')}`;
  }
  if (column.type === 'opaque') return stringifyRecord(column.values[row]);
  const text = textAt(column, row) as string;
  return column.type === 'date' || column.type === 'timestamp' ? asServerInstant(text) : text;
}

async function insert(
  transaction: Transaction,
  table: string,
  targets: readonly Target[],
  frame: Frame,
): Promise<void> {
  // Each column goes as one array of text, so a batch is one statement however many rows it has.
  const arrays = targets.map((_, at) => `unnest($${at + 1}::text[])`).join(', ');
  const aliases = targets.map((_, at) => `c${at}`).join(', ');
  const casts = targets.map(({ type }, at) => `c${at}::${type}`).join(', ');
  const statement = `INSERT INTO ${table} SELECT ${casts} FROM ROWS FROM (${arrays}) AS given (${aliases})`;
  for (const { start, end } of slices(frame.numRows, batchRows(targets.length))) {
    const values = targets.map((target) => {
      const column = frame.column(target.name);
      const given = target.verbatim ? origins.get(column)?.texts.slice(start, end) : undefined;
      return given ?? Array.from({ length: end - start }, (_, at) => cellText(column, start + at, target));
    });
    await transaction.run(statement, values);
  }
}

/**
 * Writes in one transaction. The rows go into a table of another name, which takes the name only at the end: until
 * then the old table can still be read, even by the job that replaces it.
 */
export async function writePostgres(
  address: string,
  batches: AsyncIterable<Frame> | Iterable<Frame>,
  { table, replace, signal }: DatabaseWriteOptions,
): Promise<void> {
  const transaction = await begin(address, 'READ WRITE', signal);
  try {
    const wanted = await parseTableName(transaction, table);
    checkLength(wanted.table);
    const old = await findTable(transaction, wanted);
    if (old && !replace) throw tableExists(transaction.name, table);
    const staging = qualified({
      schema: (old ?? wanted).schema,
      table: `autopipe_${randomUUID().replaceAll('-', '')}`,
    });
    let targets: Target[] | undefined;
    for await (const frame of batches) {
      if (!targets) {
        targets = [];
        for (const [name, column] of frame.data) targets.push(await targetOf(transaction, name, column));
        const columns = targets.map(({ name, type }) => `${identifier(name)} ${type}`);
        await transaction.run(`CREATE TABLE ${staging} (${columns.join(', ')})`);
      }
      await insert(transaction, staging, targets, frame);
    }
    if (!targets) throw new AutopipeError('no-rows', 'There is no batch to write, so the columns are not known.');
    if (old) await transaction.run(`DROP TABLE ${qualified(old)}`);
    await transaction.run(`ALTER TABLE ${staging} RENAME TO ${identifier(wanted.table)}`);
    await transaction.run('COMMIT');
  } finally {
    await transaction.close();
  }
}

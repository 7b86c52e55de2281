// Brings a bounded sample of rows from the cluster, for the decisions and measurements that need rows.
import { columnFrom, Frame, type Column, type InputField } from '@autopipe/core';
import { blankFrame, MS_PER_DAY } from '@autopipe/core/internal';
import { columnSql } from '../table/names.js';
import { presentSql, rowsOf, sampleSql, withArrays, type Table } from '../table/schema.js';
import type { Session } from '../transport/session.js';

/** A sample has at most this many rows, and fewer the wider they are. More would cost memory without changing a decision. */
const SAMPLE = { mostRows: 50_000, cells: 1_000_000 };

const slotsName = (at: number): string => `_autopipe_slots_${at}`;

export function sampleSize(fields: readonly InputField[]): number {
  const width = fields.reduce((sum, { size = 1 }) => sum + size, 0);
  return Math.min(SAMPLE.mostRows, Math.ceil(SAMPLE.cells / width));
}

function cellSql(field: InputField, at: number): string {
  const sql = presentSql(field);
  if (field.type === 'vector') return slotsName(at);
  if (field.type === 'opaque') return 'int(NULL)';
  if (field.type === 'date') return `unix_date(${sql})`;
  if (field.type === 'timestamp') return `unix_millis(${sql})`;
  // A long arrives as a double, which cannot hold every one.
  return field.type === 'int64' ? `string(${sql})` : sql;
}

function columnOf(field: InputField, cells: readonly unknown[]): Column {
  if (cells.length === 0) return blankFrame([field], 0).column(field.name);
  const { type } = field;
  const unit = type === 'date' ? MS_PER_DAY : 1;
  const isTime = type === 'date' || type === 'timestamp';
  const values = isTime ? cells.map((cell) => (cell === null ? null : new Date(unit * Number(cell)))) : cells;
  return columnFrom(values, type, field.name);
}

/** All of the table's `rows` if they are few enough, and otherwise a seeded random share. */
export async function sampleFrame(
  session: Session,
  { view, fields }: Table,
  rows: number,
  seed: number,
): Promise<Frame> {
  const sampled = sampleSql(view, sampleSize(fields) / rows, seed);
  const vectors = fields.flatMap(({ name, type }, at) =>
    type === 'vector' ? [[slotsName(at), columnSql(name)] as const] : [],
  );
  const from = vectors.length === 0 ? sampled : await session.view(withArrays(rowsOf(sampled), vectors));
  const cells = fields.map((field, at) => `${cellSql(field, at)} AS c${at}`);
  const found = await session.query<unknown[]>(`SELECT ${cells.join(', ')} FROM ${from}`);
  const columns = fields.map(
    (field, at) =>
      [
        field.name,
        columnOf(
          field,
          found.map((row) => row[at]),
        ),
      ] as const,
  );
  return new Frame(columns, found.length);
}

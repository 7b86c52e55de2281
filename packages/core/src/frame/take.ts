import type { Column, SparseVectorColumn } from './column.js';
import { allValid, isValid, setValid } from './validity.js';
import { sparseVector } from './vectors.js';

/** Row numbers, from 0. */
export type RowIndices = ArrayLike<number>;

// One loop per array type: a shared one would see several kinds of array and run at a third of the speed.
export function takeDoubles(values: Float64Array, rows: RowIndices): Float64Array {
  const taken = new Float64Array(rows.length);
  for (let i = 0; i < taken.length; i++) taken[i] = rows[i] < 0 ? NaN : values[rows[i]];
  return taken;
}

export function takeInts(values: Int32Array, rows: RowIndices): Int32Array {
  const taken = new Int32Array(rows.length);
  for (let i = 0; i < taken.length; i++) if (rows[i] >= 0) taken[i] = values[rows[i]];
  return taken;
}

function takeLongs(values: BigInt64Array, rows: RowIndices): BigInt64Array {
  const taken = new BigInt64Array(rows.length);
  for (let i = 0; i < taken.length; i++) if (rows[i] >= 0) taken[i] = values[rows[i]];
  return taken;
}

function takeBytes(values: Uint8Array, rows: RowIndices): Uint8Array {
  const taken = new Uint8Array(rows.length);
  for (let i = 0; i < taken.length; i++) if (rows[i] >= 0) taken[i] = values[rows[i]];
  return taken;
}

function takeValidity(validity: Uint8Array | null, rows: RowIndices): Uint8Array | null {
  let taken: Uint8Array | null = null;
  if (validity === null && rows instanceof Int32Array && !rows.includes(-1)) return null;
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] < 0 || !isValid(validity, rows[i])) setValid((taken ??= allValid(rows.length)), i, false);
  }
  return taken;
}

function takeSparse({ size, offsets, indices, values }: SparseVectorColumn, rows: RowIndices): SparseVectorColumn {
  let entries = 0;
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) entries += offsets[rows[i] + 1] - offsets[rows[i]];
  const taken = sparseVector(rows.length, size, entries);
  for (let i = 0, to = 0; i < rows.length; i++) {
    const end = rows[i] < 0 ? 0 : offsets[rows[i] + 1];
    for (let at = rows[i] < 0 ? 0 : offsets[rows[i]]; at < end; at++, to++) {
      taken.indices[to] = indices[at];
      taken.values[to] = values[at];
    }
    taken.offsets[i + 1] = to;
  }
  return taken;
}

/** The given rows of a column, in the given order. A row number of -1 gives a null. */
export function takeColumn(column: Column, rows: RowIndices): Column {
  const base = { length: rows.length, validity: takeValidity(column.validity, rows) };
  switch (column.type) {
    case 'double':
      return { ...column, ...base, values: takeDoubles(column.values, rows) };
    case 'int32':
    case 'date':
    case 'string':
      return { ...column, ...base, values: takeInts(column.values, rows) };
    case 'int64':
    case 'timestamp':
      return { ...column, ...base, values: takeLongs(column.values, rows) };
    case 'boolean':
      return { ...column, ...base, values: takeBytes(column.values, rows) };
    case 'opaque':
      return { ...column, ...base, values: Array.from(rows, (row) => column.values[row] ?? null) };
    case 'vector':
      if (column.layout === 'sparse') return { ...column, ...takeSparse(column, rows), ...base };
      return { ...column, ...base, slots: column.slots.map((slot) => takeDoubles(slot, rows)) };
  }
}

/** The numbers of the rows that pass a test. */
export function rowsWhere(length: number, test: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (test(row)) rows[count++] = row;
  return rows.subarray(0, count);
}

export function allRows(length: number): Int32Array {
  const rows = new Int32Array(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

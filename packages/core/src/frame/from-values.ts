import { AutopipeError, quote } from '../errors.js';
import { cellWriter } from '../spelling/cell-writer.js';
import type { Column, DataType, StringColumn } from './column.js';
import { allValid, nullCount, setValid } from './validity.js';
import { denseVector } from './vectors.js';

/** A column of `rows` zeros with a validity bitmap, to be filled. `size` is a vector's width. */
export function blankColumn(type: DataType, rows: number, size = 0): Column {
  const base = { length: rows, validity: allValid(rows) };
  switch (type) {
    case 'int32':
    case 'date':
      return { ...base, type, values: new Int32Array(rows) };
    case 'int64':
    case 'timestamp':
      return { ...base, type, values: new BigInt64Array(rows) };
    case 'double':
      return { ...base, type, values: new Float64Array(rows) };
    case 'boolean':
      return { ...base, type, values: new Uint8Array(rows) };
    case 'string':
      return { ...base, type, values: new Int32Array(rows), dictionary: [] };
    case 'vector':
      return { ...denseVector(rows, size), ...base };
    case 'opaque':
      return { ...base, type, values: new Array<unknown>(rows).fill(null) };
  }
}

/** Drops a bitmap that marks no nulls, which opens the fast paths. */
export const withoutIdleValidity = <C extends Column>(column: C): C =>
  column.validity && nullCount(column) === 0 ? { ...column, validity: null } : column;

export function stringColumn(texts: ArrayLike<string | null | undefined>): StringColumn {
  const { length } = texts;
  const values = new Int32Array(length);
  const validity = allValid(length);
  const codes = new Map<string, number>();
  for (let row = 0; row < length; row++) {
    const text = texts[row];
    if (text === null || text === undefined) setValid(validity, row, false);
    else {
      let code = codes.get(text);
      if (code === undefined) codes.set(text, (code = codes.size));
      values[row] = code;
    }
  }
  return withoutIdleValidity({ type: 'string', length, values, dictionary: [...codes.keys()], validity });
}

function typeOfValue(value: unknown): DataType {
  if (typeof value === 'number') return Object.is(value, value | 0) ? 'int32' : 'double';
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? 'int64' : 'string';
  if (typeof value === 'string') return 'string';
  if (typeof value === 'boolean') return 'boolean';
  if (value instanceof Date) return 'timestamp';
  const isVector = value instanceof Float64Array || (Array.isArray(value) && value.every((x) => typeof x === 'number'));
  return isVector ? 'vector' : 'opaque';
}

/** The narrowest type that holds every value exactly. */
function typeOfValues(values: readonly unknown[]): DataType {
  const present = values.filter((value) => value !== null && value !== undefined);
  const types = new Set(present.map(typeOfValue));
  if (types.has('double') || types.has('int64')) types.delete('int32');
  if (types.has('vector')) {
    const size = (present[0] as ArrayLike<number>).length;
    const even = types.size === 1 && size > 0 && present.every((value) => (value as ArrayLike<number>).length === size);
    return even ? 'vector' : 'opaque';
  }
  if (types.size === 1) return [...types][0];
  if (types.size === 2 && types.has('double') && types.has('int64')) {
    if (present.every((value) => typeof value === 'bigint' || Number.isSafeInteger(value))) return 'int64';
    if (present.every((value) => typeof value === 'number' || Number.isSafeInteger(Number(value)))) return 'double';
  }
  return types.has('opaque') ? 'opaque' : 'string';
}

/** A column from JavaScript values, where `null` and `undefined` are gaps. Without `type`, the values decide it. */
export function columnFrom(values: readonly unknown[], type: DataType = typeOfValues(values), name?: string): Column {
  const size = type === 'vector' ? (values.find(Boolean) as ArrayLike<number> | undefined)?.length : 0;
  const column = blankColumn(type, values.length, size);
  const write = cellWriter(column);
  for (let row = 0; row < values.length; row++) {
    if (write(row, values[row]) !== 'unparsed') continue;
    const where = `Row ${row + 1}${name === undefined ? '' : ` of ${quote(name)}`}`;
    const message = `${where} holds ${quote(String(values[row]))}, which does not fit the type ${type}.`;
    throw new AutopipeError('bad-value', message, { row: row + 1, column: name });
  }
  return withoutIdleValidity(column);
}

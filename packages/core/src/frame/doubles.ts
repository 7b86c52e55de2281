import { memoize } from '../memoize.js';
import type { Column, ColumnOf, DoubleColumn } from './column.js';
import { isValid } from './validity.js';

/** The columns whose values have a reading as numbers. Dates are days and timestamps are microseconds. */
export type QuantityColumn = ColumnOf<'double' | 'int32' | 'int64' | 'boolean' | 'date' | 'timestamp'>;

export const isQuantity = (column: Column): column is QuantityColumn =>
  column.type !== 'string' && column.type !== 'vector' && column.type !== 'opaque';

/** Returns a step that writes the column's present values into `doubles`, with NaN for null. */
export function doublesWriter({ values, validity, length }: QuantityColumn, doubles: Float64Array): () => void {
  const wide = values instanceof BigInt64Array;
  // Reading 64-bit integers as two halves avoids making a bigint for each.
  const source = wide ? new Int32Array(values.buffer, values.byteOffset, 2 * length) : values;
  return () => {
    if (wide)
      for (let row = 0; row < length; row++) doubles[row] = source[2 * row + 1] * 2 ** 32 + (source[2 * row] >>> 0);
    else if (length === 1) doubles[0] = source[0];
    else doubles.set(source);
    if (validity) for (let row = 0; row < length; row++) if (!isValid(validity, row)) doubles[row] = NaN;
  };
}

/** The column's values as doubles, with NaN for null. A double column's own array is returned, not a copy. */
export function toDoubles(column: QuantityColumn): Float64Array {
  if (column.type === 'double') return column.values;
  const doubles = new Float64Array(column.length);
  doublesWriter(column, doubles)();
  return doubles;
}

/** A column of doubles on the given array, which is not copied. The place of a null must hold NaN. */
export function doubleColumn(values: Float64Array, validity: Uint8Array | null = null): DoubleColumn {
  return { type: 'double', length: values.length, values, validity };
}

/** As `toDoubles`, but one column always gives the same array, so that learners can share work keyed on it. */
export const sharedDoubles: (column: QuantityColumn) => Float64Array = memoize(toDoubles);

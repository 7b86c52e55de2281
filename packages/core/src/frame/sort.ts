import { AutopipeError, quote } from '../errors.js';
import type { Column } from './column.js';
import { isValid } from './validity.js';

export type RowOrder = (a: number, b: number) => number;

/** Orders rows by one column. Nulls come last in both directions, and NaN is above every number. */
export function rowOrder(column: Column, name: string, descending: boolean): RowOrder {
  if (column.type === 'vector' || column.type === 'opaque') {
    const message = `Rows cannot be sorted by ${quote(name)}, whose type is ${column.type}.`;
    throw new AutopipeError('type-mismatch', message, { column: name });
  }
  const { validity } = column;
  const keyAt = (row: number): string | number | bigint =>
    column.type === 'string' ? column.dictionary[column.values[row]] : column.values[row];
  return (a, b) => {
    const hasA = isValid(validity, a);
    const hasB = isValid(validity, b);
    if (!hasA || !hasB) return Number(hasB) - Number(hasA);
    const x = keyAt(a);
    const y = keyAt(b);
    const order = x < y ? -1 : x > y ? 1 : Number(Number.isNaN(x)) - Number(Number.isNaN(y));
    return descending ? -order : order;
  };
}

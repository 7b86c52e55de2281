import type { Column } from '@autopipe/core';

/** Whether a column's values are bytes, and not lists or objects. */
export const holdsBytes = (column: Column): boolean =>
  column.type === 'opaque' &&
  column.values.some((value) => value instanceof Uint8Array) &&
  column.values.every((value) => value === null || value instanceof Uint8Array);

/** The rows from 0 to `rows`, in stretches of at most `size`. */
export function* slices(rows: number, size: number): Iterable<{ start: number; end: number }> {
  for (let start = 0; start < rows; start += size) yield { start, end: Math.min(rows, start + size) };
}

// Small results, from Arrow.
import { tableFromIPC, Vector } from 'apache-arrow';

/** A long becomes a number, so a query casts to text any that may be larger than a count. */
function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  return value instanceof Vector ? Array.from(value as Iterable<unknown>, plain) : value;
}

/** The rows of one batch, each as the list of its values. */
export function decodeRows(bytes: Uint8Array): unknown[][] {
  const table = tableFromIPC(bytes);
  const columns = Array.from({ length: table.numCols }, (_, at) => plain(table.getChildAt(at)) as unknown[]);
  return Array.from({ length: table.numRows }, (_, row) => columns.map((values) => values[row]));
}

import { AutopipeError, type Column, type Frame } from '@autopipe/core';
import { groupRows, isQuantity, quote, toDoubles } from '@autopipe/core/internal';

/** The columns that decide which rows go together. With none, rows are split at random. */
export interface SplitColumns {
  /** Each part gets the same share of every value of this column. It has no effect beside `timeCol`. */
  readonly stratifyCol?: string;
  /** Rows with the same value stay on one side. */
  readonly groupCol?: string;
  /** Validation rows come after training rows. A date, a timestamp or a number. */
  readonly timeCol?: string;
}

/** What splitting needs to know of each row. Strata and groups are ids from 0. */
export interface SplitKeys {
  readonly rows: number;
  readonly strata?: Int32Array;
  readonly groups?: Int32Array;
  /** NaN counts as earlier than any time, so that row is only trained on. */
  readonly times?: Float64Array;
}

function timesOf(column: Column, name: string): Float64Array {
  if (isQuantity(column)) return toDoubles(column);
  const message = `Rows cannot be put in time order by ${quote(name)}, which is ${column.type}. It must be a date, a timestamp or a number.`;
  throw new AutopipeError('type-mismatch', message, { column: name });
}

export function splitKeys(frame: Frame, { stratifyCol, groupCol, timeCol }: SplitColumns): SplitKeys {
  const ids = (name?: string): Int32Array | undefined =>
    name === undefined ? undefined : groupRows([frame.column(name)], frame.numRows).ids;
  return {
    rows: frame.numRows,
    strata: ids(stratifyCol),
    groups: ids(groupCol),
    times: timeCol === undefined ? undefined : timesOf(frame.column(timeCol), timeCol),
  };
}

/** How many rows have each id. */
export function countIds(ids: Int32Array): Int32Array {
  let last = -1;
  for (let row = 0; row < ids.length; row++) if (ids[row] > last) last = ids[row];
  const counts = new Int32Array(last + 1);
  for (let row = 0; row < ids.length; row++) counts[ids[row]]++;
  return counts;
}

/** The rows that have each id, in rising order. A negative id belongs to none. */
export function rowsById(ids: Int32Array): Int32Array[] {
  const counts = countIds(ids);
  const rows = Array.from(counts, (count) => new Int32Array(count));
  for (let row = ids.length - 1; row >= 0; row--) if (ids[row] >= 0) rows[ids[row]][--counts[ids[row]]] = row;
  return rows;
}

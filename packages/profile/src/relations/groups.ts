// Cuts a column into a few groups of rows that a person can name: ranges of a quantity, or the commonest values.
import type { Column } from '@autopipe/core';
import { formatDate, formatTimestamp, isQuantity, isValid, MS_PER_DAY, toDoubles } from '@autopipe/core/internal';
import { asText, countTexts } from '../counting/texts.js';
import { topEntries } from '../counting/top.js';
import { canBeShown } from '../privacy.js';
import { roundQuantiles } from './round-quantiles.js';

/** A column as numbers in a unit that can be rounded, with NaN for a gap, and how such a number is written. */
export interface Quantity {
  readonly values: Float64Array;
  readonly write: (value: number) => string;
}

export interface Groups {
  /** Each row's group. */
  readonly ids: Int32Array;
  /** Ranges rise, and values fall in frequency. `other` and `missing` come last. Some groups may have no rows. */
  readonly groups: readonly { readonly label: string; readonly kind: 'range' | 'value' | 'other' | 'missing' }[];
}

const MICROS_PER_MINUTE = 60_000_000;
const MINUTES_PER_DAY = MS_PER_DAY / 60_000;
/** Times that span more days than this are told by their day. */
const DAYS_WITH_TIMES = 60;

const writeDay = (days: number): string => formatDate(Math.floor(days));
const writeMinute = (minutes: number): string =>
  formatTimestamp(BigInt(Math.floor(minutes)) * BigInt(MICROS_PER_MINUTE))
    .slice(0, 16)
    .replace('T', ' ');

export function quantityOf(column: Column): Quantity | undefined {
  if (!isQuantity(column) || column.type === 'boolean') return undefined;
  const values = toDoubles(column);
  if (column.type === 'date') return { values, write: writeDay };
  if (column.type !== 'timestamp') return { values, write: String };
  const minutes = values.map((micros) => Math.floor(micros / MICROS_PER_MINUTE));
  const present = finiteSorted(minutes);
  if (present[present.length - 1] - present[0] < DAYS_WITH_TIMES * MINUTES_PER_DAY)
    return { values: minutes, write: writeMinute };
  return { values: minutes.map((minute) => Math.floor(minute / MINUTES_PER_DAY)), write: writeDay };
}

/** How many of some rising numbers are below `limit`. */
function countBelow(sorted: Float64Array, limit: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first `most` distinct values of some rising ones. */
function firstDistinct(sorted: Float64Array, most: number): number[] {
  const distinct: number[] = [];
  // Adding zero turns -0 into 0.
  for (let at = 0; at < sorted.length && distinct.length < most; at = sorted.lastIndexOf(sorted[at]) + 1)
    distinct.push(sorted[at] + 0);
  return distinct;
}

/** Where each range but the first starts. A value that fills a range by itself, such as 0 among amounts, gets its own. */
function startsOf(sorted: Float64Array, most: number): number[] {
  const distinct = firstDistinct(sorted, most + 1);
  if (distinct.length <= most) return distinct.slice(1);
  const shares = Array.from({ length: most - 1 }, (_, at) => (at + 1) / most);
  const leastRows = countBelow(sorted, distinct[1]);
  if (leastRows <= sorted.length / most) return rising(roundQuantiles(sorted, shares));
  return rising([distinct[1], ...roundQuantiles(sorted.subarray(leastRows), shares)]);
}

const rising = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

function finiteSorted(values: Float64Array): Float64Array {
  // NaN is sorted last, after the infinities.
  const sorted = values.toSorted();
  return sorted.subarray(countBelow(sorted, -Number.MAX_VALUE), countBelow(sorted, Infinity));
}

/** Each value's range, or the one after the last for a value that is not finite. */
function rangesOf(values: Float64Array, starts: Float64Array): Int32Array {
  const ids = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    let range = 0;
    while (range < starts.length && values[row] >= starts[range]) range++;
    ids[row] = Number.isFinite(values[row]) ? range : starts.length + 1;
  }
  return ids;
}

/** Up to about `most` ranges with as many rows each. */
export function groupQuantity({ values, write }: Quantity, most: number): Groups {
  const sorted = finiteSorted(values);
  const starts = startsOf(sorted, most).filter((start) => start > sorted[0]);
  const isWhole = sorted.every(Number.isInteger);
  const labelOf = (from = -Infinity, to = Infinity): string => {
    const inside = sorted.subarray(countBelow(sorted, from), countBelow(sorted, to));
    if (inside.length > 1 && inside[0] === inside[inside.length - 1]) return write(inside[0]);
    if (from === -Infinity) return to === Infinity ? 'any value' : `under ${write(to)}`;
    return to === Infinity ? `${write(from)} and up` : `${write(from)} to ${write(isWhole ? to - 1 : to)}`;
  };
  const ranges = [undefined, ...starts].map((from, at) => ({
    label: labelOf(from, starts.at(at)),
    kind: 'range' as const,
  }));
  return {
    ids: rangesOf(values, Float64Array.from(starts)),
    groups: [...ranges, { label: '(missing)', kind: 'missing' }],
  };
}

/** The `most` commonest values, as far as they can be shown. */
export function groupValues(column: Column, most: number, isNamed = canBeShown): Groups {
  const text = asText(column);
  const { texts, counts } = countTexts(text);
  const named = topEntries(counts, most, (a, b) => texts[a] < texts[b]).filter((entry) =>
    isNamed(texts[entry], counts[entry]),
  );
  const places = new Map(named.map((entry, at) => [entry, at]));
  const ids = text.values.map((entry, row) =>
    isValid(text.validity, row) ? (places.get(entry) ?? named.length) : named.length + 1,
  );
  const values = named.map((entry) => ({ label: texts[entry], kind: 'value' as const }));
  return { ids, groups: [...values, { label: '(other)', kind: 'other' }, { label: '(missing)', kind: 'missing' }] };
}

export function groupColumn(column: Column, most: { readonly ranges: number; readonly values: number }): Groups {
  const quantity = quantityOf(column);
  return quantity ? groupQuantity(quantity, most.ranges) : groupValues(column, most.values);
}

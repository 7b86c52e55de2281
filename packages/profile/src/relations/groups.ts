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
  const present = minutes.filter(Number.isFinite).sort();
  if (present[present.length - 1] - present[0] < DAYS_WITH_TIMES * MINUTES_PER_DAY)
    return { values: minutes, write: writeMinute };
  return { values: minutes.map((minute) => Math.floor(minute / MINUTES_PER_DAY)), write: writeDay };
}

/** Where each range but the first starts. A value that fills a range by itself, such as 0 among amounts, gets its own. */
function startsOf(sorted: Float64Array, most: number): number[] {
  const distinct = [...new Set(sorted)];
  if (distinct.length <= most) return distinct.slice(1);
  const shares = Array.from({ length: most - 1 }, (_, at) => (at + 1) / most);
  const aboveLeast = sorted.indexOf(distinct[1]);
  const starts = roundQuantiles(aboveLeast > sorted.length / most ? sorted.subarray(aboveLeast) : sorted, shares);
  return [...new Set([...(aboveLeast > sorted.length / most ? [distinct[1]] : []), ...starts])].sort((a, b) => a - b);
}

/** Up to about `most` ranges with as many rows each. */
export function groupQuantity({ values, write }: Quantity, most: number): Groups {
  const sorted = values.filter(Number.isFinite).sort();
  const starts = startsOf(sorted, most).filter((start) => start > sorted[0]);
  const isWhole = sorted.every(Number.isInteger);
  const labelOf = (from = -Infinity, to = Infinity): string => {
    const inside = sorted.filter((value) => value >= from && value < to);
    if (inside.length > 1 && inside[0] === inside[inside.length - 1]) return write(inside[0]);
    if (from === -Infinity) return to === Infinity ? 'any value' : `under ${write(to)}`;
    return to === Infinity ? `${write(from)} and up` : `${write(from)} to ${write(isWhole ? to - 1 : to)}`;
  };
  const ranges = [undefined, ...starts].map((from, at) => ({
    label: labelOf(from, starts.at(at)),
    kind: 'range' as const,
  }));
  const ids = Int32Array.from(values, (value) =>
    Number.isFinite(value) ? starts.findLastIndex((start) => value >= start) + 1 : ranges.length,
  );
  return { ids, groups: [...ranges, { label: '(missing)', kind: 'missing' }] };
}

/** The `most` commonest values, as far as they can be shown. */
export function groupValues(column: Column, most: number, isNamed = canBeShown): Groups {
  const text = asText(column);
  const { texts, counts } = countTexts(text);
  const named = topEntries(counts, most, (a, b) => texts[a] < texts[b]).filter((entry) =>
    isNamed(texts[entry], counts[entry]),
  );
  const places = new Map(named.map((entry, at) => [entry, at]));
  const ids = Int32Array.from(text.values, (entry, row) =>
    isValid(text.validity, row) ? (places.get(entry) ?? named.length) : named.length + 1,
  );
  const values = named.map((entry) => ({ label: texts[entry], kind: 'value' as const }));
  return { ids, groups: [...values, { label: '(other)', kind: 'other' }, { label: '(missing)', kind: 'missing' }] };
}

export function groupColumn(column: Column, most: { readonly ranges: number; readonly values: number }): Groups {
  const quantity = quantityOf(column);
  return quantity ? groupQuantity(quantity, most.ranges) : groupValues(column, most.values);
}

import type { Column, DataType, Field } from '@autopipe/core';
import { formatDate, formatTimestamp, isNumericType, isQuantity, MS_PER_DAY, toDoubles } from '@autopipe/core/internal';
import { deviationOf, finitePart, momentsOf, type Moments } from './counting/moments.js';
import { countNumbers, type NumberCounts, type Weighted } from './counting/numbers.js';
import { countTexts, type TextCounts } from './counting/texts.js';
import { sum, topEntries } from './counting/top.js';
import { histogramOf, quantilesOf } from './distribution.js';
import { freaksIn, withRows, type Freaks } from './freaks/freaks.js';
import { outlineOf } from './freaks/outline.js';
import type { ColumnSummary } from './summary.js';
import type { ProfileValue, ValueCount } from './types.js';

const EXAMPLES = 100;
/** How many rows of each freak value a profile lists. */
export const LISTED_ROWS = 20;

export function profileValue(type: DataType, value: number | bigint): ProfileValue {
  if (type === 'boolean') return value !== 0;
  if (type === 'date') return formatDate(Number(value));
  if (type === 'timestamp') return formatTimestamp(BigInt(value));
  const fits = typeof value === 'bigint' ? Number.isSafeInteger(Number(value)) : Number.isFinite(value);
  return fits ? Number(value) : String(value);
}

export function topNumbers(type: DataType, { values, counts, exact }: NumberCounts, limit: number): ValueCount[] {
  const precedes = (a: number, b: number): boolean =>
    values[a] < values[b] || (exact !== undefined && values[a] === values[b] && exact[a] < exact[b]);
  return topEntries(counts, limit, precedes).map((at) => ({
    value: profileValue(type, (exact ?? values)[at]),
    count: counts[at],
  }));
}

export type Range = readonly [min: number | bigint, max: number | bigint];

export function rangeOf({ values, exact }: NumberCounts, { min, max }: Moments): Range {
  if (!exact || exact.length === 0) return [min, max];
  const roundingTo = (value: number): BigInt64Array => exact.filter((_, at) => values[at] === value).sort();
  return [roundingTo(min)[0], roundingTo(max).reverse()[0]];
}

/** What a column of this type reports of its finite values. Without `spread`, only what `moments` holds. */
export function statisticsOf(
  type: DataType,
  moments: Moments,
  range: Range,
  spread?: Weighted,
): Partial<ColumnSummary> {
  if (moments.count === 0 || type === 'boolean') return {};
  const min = profileValue(type, range[0]);
  const max = profileValue(type, range[1]);
  const histogram = spread && histogramOf(spread, moments);
  if (!isNumericType(type)) {
    const inMilliseconds = (edge: number): number => (type === 'date' ? edge * MS_PER_DAY : edge / 1000);
    return { min, max, ...(histogram && { histogram: { ...histogram, edges: histogram.edges.map(inMilliseconds) } }) };
  }
  const basics = { wholeNumbers: moments.whole, min, max };
  if (!spread) return basics;
  const quantiles = quantilesOf(spread, moments.count);
  return { ...basics, mean: moments.mean, stdDev: deviationOf(moments), quantiles, histogram };
}

export interface Detail {
  readonly topValues: number;
  /** Whether to work out the mean, deviation, quantiles and histogram, and to look for freak values. */
  readonly distribution: boolean;
}

/** `Freaks` as a summary holds them. */
export const freaksIfAny = (freaks: Freaks): Pick<ColumnSummary, 'freaks'> =>
  freaks.values.length > 0 ? { freaks } : {};

export function summarizeNumbers(
  { name, type }: Field,
  rows: number,
  data: NumberCounts,
  detail: Detail,
): ColumnSummary {
  const finite = finitePart(data);
  const moments = momentsOf(finite);
  const present = finite === data ? moments.count : sum(data.counts);
  return {
    name,
    origType: type,
    nullCount: rows - present,
    nbDistinctValues: data.values.length,
    topValues: topNumbers(type, data, detail.topValues),
    infiniteCount: present - moments.count,
    ...statisticsOf(type, moments, rangeOf(data, moments), detail.distribution ? finite : undefined),
    ...(detail.distribution && isNumericType(type) && freaksIfAny(freaksIn(outlineOf(finite)))),
  };
}

export function summarizeTexts({ name, type }: Field, rows: number, data: TextCounts, detail: Detail): ColumnSummary {
  const { texts, counts } = data;
  let distinct = 0;
  for (let at = 0; at < counts.length; at++) if (counts[at] > 0) distinct++;
  const examples: string[] = [];
  const step = Math.ceil(distinct / EXAMPLES);
  for (let at = 0, seen = 0; at < counts.length; at++)
    if (counts[at] > 0 && seen++ % step === 0) examples.push(texts[at]);
  const top = topEntries(counts, detail.topValues, (a, b) => texts[a] < texts[b]);
  return {
    name,
    origType: type,
    nullCount: rows - sum(counts),
    nbDistinctValues: distinct,
    topValues: top.map((at) => ({ value: texts[at], count: counts[at] })),
    examples,
  };
}

export function summarizeColumn(name: string, column: Column, detail: Detail): ColumnSummary {
  const field = { name, type: column.type };
  if (!isQuantity(column)) return summarizeTexts(field, column.length, countTexts(column), detail);
  const summary = summarizeNumbers(field, column.length, countNumbers(column), detail);
  return summary.freaks ? { ...summary, freaks: withRows(summary.freaks, toDoubles(column), LISTED_ROWS) } : summary;
}

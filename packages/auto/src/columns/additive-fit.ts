// A quick additive model of the target. What it leaves unexplained shows a weak column that strong ones would hide.
import type { Column, Frame } from '@autopipe/core';
import { isQuantity, isValid, toDoubles } from '@autopipe/core/internal';
import { sampleRows } from './sample.js';

/** More bins follow a curve more closely, and fit more noise. */
const MOST_BINS = 16;
const ROWS_PER_BIN = 10;
const ROWS_FOR_EDGES = 1000;
/** The second pass sees the columns that the first one's noise hid. */
const PASSES = 2;

/** Each value's bin among `count` of about equal size, from 0. A gap stays NaN. */
export function quantileBins(values: Float64Array, count: number): Float64Array {
  const sampled = Float64Array.from(sampleRows(values.length, ROWS_FOR_EDGES, 0), (row) => values[row]);
  const sorted = sampled.filter(Number.isFinite).sort();
  const edges = Array.from({ length: count - 1 }, (_, at) => sorted[Math.floor(((at + 1) * sorted.length) / count)]);
  return values.map((value) => {
    let bin = 0;
    while (bin < edges.length && value >= edges[bin]) bin++;
    return Number.isNaN(value) ? NaN : bin;
  });
}

/** A bin for each row, where 0 is that of gaps. `undefined` for a column that cannot be binned. */
function binsOf(column: Column): Int32Array | undefined {
  const most = column.length / ROWS_PER_BIN;
  if (isQuantity(column)) {
    const count = Math.max(2, Math.min(MOST_BINS, Math.floor(most)));
    return new Int32Array(quantileBins(toDoubles(column), count).map((bin) => bin + 1));
  }
  if (column.type !== 'string') return undefined;
  const places = new Map<number, number>();
  const bins = column.values.map((entry, row) => {
    if (!isValid(column.validity, row)) return 0;
    if (!places.has(entry)) places.set(entry, places.size + 1);
    return places.get(entry) ?? 0;
  });
  return places.size <= Math.max(2, most) ? bins : undefined;
}

/** Each bin's mean of the residuals, or `undefined` where they differ no more than the best of `rivals` would by chance. */
function binMeans(bins: Int32Array, residuals: Float64Array, rivals: number): Float64Array | undefined {
  const size = 1 + bins.reduce((most, bin) => Math.max(most, bin), 0);
  const counts = new Float64Array(size);
  const sums = new Float64Array(size);
  let squares = 0;
  for (let row = 0; row < bins.length; row++) {
    counts[bins[row]]++;
    sums[bins[row]] += residuals[row];
    squares += residuals[row] ** 2;
  }
  const means = sums.map((sum, bin) => sum / Math.max(1, counts[bin]));
  const explained = means.reduce((total, mean, bin) => total + mean * sums[bin], 0);
  const freedom = counts.filter((count) => count > 0).length - 1;
  const byChance = freedom + 2 * Math.sqrt(2 * freedom) + 2 * Math.log(rivals);
  return explained > (byChance * squares) / bins.length ? means : undefined;
}

export interface AdditiveFit {
  /** What the other columns leave unexplained. */
  residualsWithout(name: string): Float64Array;
  /** What each of the other columns adds to each row, the columns that add most first. */
  termsBesides(name: string, count: number): Float64Array[];
}

/** Fits each response, whose mean must be 0, by backfitting the means of each column's bins. */
export function additiveFits(frame: Frame, responses: readonly Float64Array[]): AdditiveFit[] {
  const binned = frame.data.map(([name, column]) => ({ name, bins: binsOf(column) }));
  return responses.map((response) => {
    const residuals = response.slice();
    const terms = new Map<string, Float64Array>();
    const shift = (term: Float64Array | undefined, sign: number): void =>
      term?.forEach((value, row) => (residuals[row] += sign * value));
    for (let pass = 0; pass < PASSES; pass++) {
      for (const { name, bins } of binned) {
        if (!bins) continue;
        shift(terms.get(name), 1);
        terms.delete(name);
        const means = binMeans(bins, residuals, binned.length);
        if (!means) continue;
        terms.set(
          name,
          residuals.map((_, row) => means[bins[row]]),
        );
        shift(terms.get(name), -1);
      }
    }
    const ranked = [...terms]
      .map(([name, term]) => ({ name, term, size: term.reduce((total, value) => total + value * value, 0) }))
      .sort((a, b) => b.size - a.size);
    return {
      residualsWithout(name) {
        const own = terms.get(name);
        return own ? residuals.map((value, row) => value + own[row]) : residuals;
      },
      termsBesides: (name, count) =>
        ranked
          .filter((one) => one.name !== name)
          .slice(0, count)
          .map(({ term }) => term),
    };
  });
}

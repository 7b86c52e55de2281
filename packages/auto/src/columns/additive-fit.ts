// A quick additive model of the target. What it leaves unexplained shows a weak column that strong ones would hide.
import type { Column, Frame, StringColumn } from '@autopipe/core';
import { isQuantity, isValid, takeDoubles, toDoubles } from '@autopipe/core/internal';
import { edgesUpTo } from './levels.js';
import { sampleRows } from './sample.js';

/** More bins follow a curve more closely, and fit more noise. */
const MOST_BINS = 16;
const ROWS_PER_BIN = 10;
const ROWS_FOR_EDGES = 1000;
/** The second pass sees the columns that the first one's noise hid. */
const PASSES = 2;

/** The inner edges of `count` bins of about equal size. There are none if no sampled value is finite. */
function quantileEdges(values: Float64Array, count: number): Float64Array {
  const sampled = takeDoubles(values, sampleRows(values.length, ROWS_FOR_EDGES, 0));
  const sorted = sampled.filter(Number.isFinite).sort();
  if (sorted.length === 0) return sorted;
  return Float64Array.from({ length: count - 1 }, (_, at) => sorted[Math.floor(((at + 1) * sorted.length) / count)]);
}

/** Each value's bin among `count` of about equal size, from 0. A gap stays NaN. */
export function quantileBins(values: Float64Array, count: number): Float64Array {
  const edges = quantileEdges(values, count);
  const bins = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    bins[row] = Number.isNaN(values[row]) ? NaN : edgesUpTo(edges, values[row]);
  }
  return bins;
}

interface Binned {
  readonly name: string;
  /** Each row's bin, where 0 is that of gaps. */
  readonly bins: Int32Array;
  readonly size: number;
}

function binnedNumbers(values: Float64Array, count: number): Omit<Binned, 'name'> {
  const edges = quantileEdges(values, count);
  const bins = new Int32Array(values.length);
  for (let row = 0; row < bins.length; row++) {
    bins[row] = edgesUpTo(edges, values[row]) + Number(!Number.isNaN(values[row]));
  }
  return { bins, size: count + 1 };
}

function binnedTexts({ length, values, validity, dictionary }: StringColumn): Omit<Binned, 'name'> {
  const bins = new Int32Array(length);
  const places = new Int32Array(dictionary.length);
  let size = 1;
  for (let row = 0; row < length; row++) if (isValid(validity, row)) bins[row] = places[values[row]] ||= size++;
  return { bins, size };
}

/** Empty for a column that cannot be binned. */
function binned(name: string, column: Column): Binned[] {
  const most = Math.max(2, Math.floor(column.length / ROWS_PER_BIN));
  if (isQuantity(column)) return [{ name, ...binnedNumbers(toDoubles(column), Math.min(MOST_BINS, most)) }];
  const texts = column.type === 'string' ? binnedTexts(column) : undefined;
  return texts && texts.size <= most + 1 ? [{ name, ...texts }] : [];
}

/** Adds each row's bin's mean, times `sign`, to its value. */
function shifted(values: Float64Array, { bins }: Binned, means: Float64Array, sign: number): Float64Array {
  for (let row = 0; row < values.length; row++) values[row] += sign * means[bins[row]];
  return values;
}

interface Term {
  readonly means: Float64Array;
  /** The part of the residuals' sum of squares that they account for. */
  readonly explained: number;
}

/** Each bin's mean of the residuals, or `undefined` where they differ no more than the best of `rivals` would by chance. */
function binMeans({ bins, size }: Binned, residuals: Float64Array, rivals: number): Term | undefined {
  const counts = new Float64Array(size);
  const sums = new Float64Array(size);
  let squares = 0;
  for (let row = 0; row < bins.length; row++) {
    counts[bins[row]]++;
    sums[bins[row]] += residuals[row];
    squares += residuals[row] * residuals[row];
  }
  const means = sums.map((sum, bin) => sum / Math.max(1, counts[bin]));
  const explained = means.reduce((total, mean, bin) => total + mean * sums[bin], 0);
  const freedom = counts.filter((count) => count > 0).length - 1;
  const byChance = freedom + 2 * Math.sqrt(2 * freedom) + 2 * Math.log(rivals);
  return explained > (byChance * squares) / bins.length ? { means, explained } : undefined;
}

export interface AdditiveFit {
  /** What the other columns leave unexplained. */
  residualsWithout(name: string): Float64Array;
  /** What each of the other columns adds to each row, the columns that add most first. */
  termsBesides(name: string, count: number): Float64Array[];
}

/** Fits each response, whose mean must be 0, by backfitting the means of each column's bins. */
export function additiveFits(frame: Frame, responses: readonly Float64Array[]): AdditiveFit[] {
  const columns = frame.data.flatMap(([name, column]) => binned(name, column));
  return responses.map((response) => {
    const residuals = response.slice();
    const terms = new Map<Binned, Term>();
    for (let pass = 0; pass < PASSES; pass++) {
      for (const column of columns) {
        const earlier = terms.get(column);
        if (earlier) shifted(residuals, column, earlier.means, 1);
        terms.delete(column);
        const term = binMeans(column, residuals, columns.length);
        if (!term) continue;
        terms.set(column, term);
        shifted(residuals, column, term.means, -1);
      }
    }
    const ranked = [...terms].sort(([, a], [, b]) => b.explained - a.explained);
    return {
      residualsWithout(name) {
        const own = ranked.find(([column]) => column.name === name);
        return own ? shifted(residuals.slice(), own[0], own[1].means, 1) : residuals;
      },
      termsBesides: (name, count) =>
        ranked
          .filter(([column]) => column.name !== name)
          .slice(0, count)
          .map(([column, { means }]) => shifted(new Float64Array(residuals.length), column, means, 1)),
    };
  });
}

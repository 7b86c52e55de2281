// The baseline of one column, from its values or from another engine's aggregates.
import { takeDoubles } from '@autopipe/core/internal';
import { hashText } from '../counting/hash.js';
import { deviationOf } from '../counting/moments.js';
import type { TextCounts } from '../counting/texts.js';
import { sum, topEntries } from '../counting/top.js';
import { canBeShown } from '../privacy.js';
import { spreadRows } from '../sampling.js';
import {
  BASELINE_VERSION,
  POOLS,
  type Baseline,
  type CategoricalBaseline,
  type ColumnBaseline,
  type NumericBaseline,
} from './baseline.js';
import { poolOf } from './category-tally.js';
import { NumericTally } from './numeric-tally.js';
import { seenFilter } from './seen.js';

const CUTS = 64;
const ROWS_PER_CUT = 3;
/** This many values give the share below each cut to about 0.3%, far finer than any drift that counts. */
const SAMPLE = 32_768;
/** The cuts need only spread out, since the shares between them are counted afterwards. Sorting is what takes time. */
const MOST_SORTED = 8192;
const COUNTED_LEVELS = 256;
const LABELLED_LEVELS = 30;
/** A level is stored as text only if it can be shown, and this share of the rows have it. */
const LABEL_SHARE = 0.001;

export interface NumericAggregates extends Pick<NumericBaseline, 'name' | 'rows' | 'missing' | 'mean' | 'stdDev'> {
  /** `temporal` values are milliseconds since 1970. */
  readonly kind?: NumericBaseline['kind'];
  /** Finite values that stand for equal shares of the column: a sample, or its quantiles at `baselineProbabilities`. */
  readonly quantiles: ArrayLike<number>;
}

export const baselineProbabilities = (): number[] => Array.from({ length: 1000 }, (_, at) => (at + 0.5) / 1000);

const sampleOf = (values: Float64Array, size: number): Float64Array =>
  values.length <= size ? values : takeDoubles(values, spreadRows(values.length, size));

/** A value that several rows share is a cut itself. Beside any other the cut lies halfway, so as not to be a row's value. */
function cutsOf(sorted: Float64Array): Float64Array {
  const size = Math.min(CUTS, Math.ceil(sorted.length / ROWS_PER_CUT));
  const picks = Array.from({ length: size }, (_, at) => {
    const place = Math.floor(((at + 0.5) * sorted.length) / size);
    const value = sorted[place];
    if (place === 0 || sorted[place + 1] === value) return value;
    return sorted[place - 1] === value ? value : sorted[place - 1] / 2 + value / 2;
  });
  return Float64Array.from(new Set(picks));
}

/** With `like`, the values are counted in the cells of that baseline. */
export function numericBaseline(
  { quantiles, kind = 'numeric', ...totals }: NumericAggregates,
  like?: NumericBaseline,
): NumericBaseline {
  const values = new Float64Array(quantiles);
  const cuts = like?.cuts ?? cutsOf(sampleOf(values, MOST_SORTED).toSorted());
  const gaps = cuts.subarray(1).map((cut, at) => (cut - cuts[at]) / 4);
  const tolerance = like?.tolerance ?? Math.min(1e-4 * totals.stdDev || 1e-7 * Math.abs(totals.mean), ...gaps);
  const sampled = values.length === 0 ? 0 : Math.min(SAMPLE, totals.rows - totals.missing);
  const shares = new Float64Array(2 * cuts.length + 1);
  const distances = new Float64Array(cuts.length + 1);
  const empty = { kind, ...totals, sampled, cuts, tolerance, shares, distances };
  const tally = new NumericTally(empty);
  tally.addAll(values);
  const perValue = (total: number): number => total / Math.max(1, values.length);
  return { ...empty, shares: tally.cells.map(perValue), distances: tally.distances.map(perValue) };
}

export function baselineOfNumbers(
  name: string,
  values: Float64Array,
  kind?: NumericBaseline['kind'],
  like?: NumericBaseline,
): NumericBaseline {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (Number.isFinite(values[row])) finite[count++] = values[row];
  const quantiles = sampleOf(finite.subarray(0, count), SAMPLE);
  const share = 1 / count;
  let offset = 0;
  // Distances from the first value keep their digits, and halves of them cannot overflow.
  for (let at = 0; at < count; at++) offset += (finite[at] / 2 - finite[0] / 2) * share;
  const mean = count === 0 ? 0 : finite[0] + offset + offset;
  let squares = 0;
  for (let at = 0; at < count; at++) squares += (finite[at] - mean) * (finite[at] - mean);
  const stdDev = deviationOf({ count, squares });
  return numericBaseline(
    { name, kind, rows: values.length, missing: values.length - count, mean, stdDev, quantiles },
    like,
  );
}

export function baselineOfLevels(
  name: string,
  rows: number,
  { texts, counts }: TextCounts,
  unlisted = 0,
): CategoricalBaseline {
  const present = sum(counts) + unlisted;
  const all = texts.map((text) => hashText(text));
  const top = topEntries(counts, COUNTED_LEVELS, (a, b) => all[a] < all[b]);
  const counted = new Set(top);
  const others: number[] = [];
  const pools = new Float64Array(POOLS).fill(unlisted / POOLS);
  // Good and Turing: the next row is new about as often as a row is the only one of its level.
  let expectedUnseen = unlisted;
  for (let at = 0; at < texts.length; at++) {
    if (counts[at] === 1) expectedUnseen++;
    if (counts[at] === 0 || counted.has(at)) continue;
    pools[poolOf(all[at])] += counts[at];
    others.push(all[at]);
  }
  // The labels are those of the first levels, so they end at the first that must not be stored.
  const unlabelled = top.findIndex((at) => !canBeShown(texts[at], counts[at]) || counts[at] < LABEL_SHARE * present);
  const common = unlabelled < 0 ? top : top.slice(0, unlabelled);
  return {
    kind: 'categorical',
    name,
    rows,
    missing: rows - present,
    hashes: Int32Array.from(top, (at) => all[at]),
    counts: Float64Array.from(top, (at) => counts[at]),
    labels: common.slice(0, LABELLED_LEVELS).map((at) => texts[at]),
    pools,
    seen: seenFilter(others),
    expectedUnseen,
  };
}

export interface CategoricalAggregates extends Pick<CategoricalBaseline, 'name' | 'rows' | 'missing'> {
  /** Every level, or the most frequent. The rest will then count as unseen, and that many are expected. */
  readonly levels: readonly (readonly [text: string, count: number])[];
}

export function categoricalBaseline({ name, rows, missing, levels }: CategoricalAggregates): CategoricalBaseline {
  const texts = levels.map(([text]) => text);
  const counts = Float64Array.from(levels, ([, count]) => count);
  return baselineOfLevels(name, rows, { texts, counts }, rows - missing - sum(counts));
}

export const baselineOf = (
  columns: readonly ColumnBaseline[],
  prediction: readonly ColumnBaseline[] = [],
  inSample = false,
): Baseline => ({ version: BASELINE_VERSION, columns, prediction, inSample });

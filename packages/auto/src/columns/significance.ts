// Whether a response goes with a column by more than chance. Each statistic is about standard normal when it does not.
import { levelsOf } from './levels.js';

/** Rows as independent units (single rows, or the rows of one group) within levels, which are numbered in rising order. */
export interface Units {
  readonly levels: number;
  /** Each row's unit; -1 for a gap. */
  readonly unitOf: Int32Array;
  readonly levelOf: Int32Array;
  readonly sizes: Int32Array;
}

export function unitsOf(keys: Float64Array, groups?: ArrayLike<number>): Units {
  const { values, ofRow } = levelsOf(keys);
  const levels = values.length;
  const known = new Map<number, number>();
  const unitOf = new Int32Array(keys.length).fill(-1);
  const levelOf = new Int32Array(keys.length);
  const sizes = new Int32Array(keys.length);
  let units = 0;
  for (let row = 0; row < keys.length; row++) {
    const level = ofRow[row];
    if (level === levels) continue;
    let unit = units;
    if (groups) {
      const id = groups[row] * levels + level;
      unit = known.get(id) ?? units;
      known.set(id, unit);
    }
    if (unit === units) levelOf[units++] = level;
    unitOf[row] = unit;
    sizes[unit]++;
  }
  return { levels, unitOf, levelOf: levelOf.subarray(0, units), sizes: sizes.subarray(0, units) };
}

/** For each level: how many units it has, and the sums of the first, second and fourth powers of their centred means. */
export type LevelSums = Readonly<Record<'counts' | 'sums' | 'squares' | 'fourths', Float64Array>>;

function total(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

export function levelSums({ levels, unitOf, levelOf, sizes }: Units, response: Float64Array): LevelSums {
  const means = new Float64Array(sizes.length);
  for (let row = 0; row < unitOf.length; row++) {
    if (unitOf[row] >= 0) means[unitOf[row]] += response[row] / sizes[unitOf[row]];
  }
  const center = total(means) / means.length;
  const counts = new Float64Array(levels);
  const sums = new Float64Array(levels);
  const squares = new Float64Array(levels);
  const fourths = new Float64Array(levels);
  for (let unit = 0; unit < means.length; unit++) {
    const level = levelOf[unit];
    const value = means[unit] - center;
    const square = value * value;
    counts[level]++;
    sums[level] += value;
    squares[level] += square;
    fourths[level] += square * square;
  }
  return { counts, sums, squares, fourths };
}

/** For each level, the sum of the products of every two different values, from their sum and that of their squares. */
const pairProducts = (sums: Float64Array, squares: Float64Array): Float64Array =>
  sums.map((sum, level) => sum * sum - squares[level]);

/**
 * How well the other units of a level predict each unit: leave-one-out validation of the levels' means. The variance is
 * taken from the units themselves, so that a rare class or a heavy tail does not pass for a signal.
 */
export function levelSignal({ sums, squares, fourths }: LevelSums): number {
  const variance = 2 * total(pairProducts(squares, fourths));
  return variance > 0 ? total(pairProducts(sums, squares)) / Math.sqrt(variance) : 0;
}

/** Neighbouring terms of `roughness` share their levels' means, which about doubles the variance of their sum. */
const OVERLAP = 2;

/**
 * How far each level's effect f lies from its neighbours', by an unbiased estimate of (f − f before) × (f − f after).
 * That is 0 or less along any rising or falling curve, steps included, and is the effects' variance where the order of
 * the levels means nothing. `share` is its part of that variance, and `strength` its part of the response's.
 */
export function roughness({ counts, sums, squares }: LevelSums): { signal: number; share: number; strength: number } {
  const means = sums.map((sum, level) => sum / counts[level]);
  const products = pairProducts(sums, squares);
  const variance = total(squares) / total(counts);
  let rough = 0;
  let whole = 0;
  let weights = 0;
  for (let at = 1; at < counts.length - 1; at++) {
    const pairs = counts[at] * (counts[at] - 1);
    if (pairs === 0) continue;
    const before = counts[at - 1];
    const after = counts[at + 1];
    const weight = 1 / (2 / pairs + (1 / before + 1 / after) / counts[at] + 1 / (before * after));
    const squared = products[at] / pairs;
    rough += weight * (squared - means[at] * (means[at - 1] + means[at + 1]) + means[at - 1] * means[at + 1]);
    whole += weight * squared;
    weights += weight;
  }
  if (!(whole > 0 && variance > 0)) return { signal: 0, share: 0, strength: 0 };
  const strength = rough / weights / variance;
  return { signal: strength * Math.sqrt(weights / OVERLAP), share: rough / whole, strength };
}

/** The size of the correlation between small numbers `x` and a response about 0, by Fisher's transform. Gaps take no part. */
export function linearSignal(x: Float64Array, response: Float64Array): number {
  const sum = { rows: 0, x: 0, y: 0, xx: 0, yy: 0, xy: 0 };
  for (let row = 0; row < x.length; row++) {
    if (Number.isNaN(x[row])) continue;
    sum.rows++;
    sum.x += x[row];
    sum.y += response[row];
    sum.xx += x[row] * x[row];
    sum.yy += response[row] * response[row];
    sum.xy += x[row] * response[row];
  }
  const spreads = (sum.rows * sum.xx - sum.x ** 2) * (sum.rows * sum.yy - sum.y ** 2);
  const correlation = spreads > 0 ? (sum.rows * sum.xy - sum.x * sum.y) / Math.sqrt(spreads) : 0;
  return Math.atanh(Math.min(1, Math.abs(correlation))) * Math.sqrt(Math.max(0, sum.rows - 3)) || 0;
}

// Whether a response goes with a column by more than chance. Each statistic is about standard normal when it does not.

/** The mean response of each independent unit (a row, or a group of rows) within each level, in the levels' order. */
export function unitsByLevel(keys: Float64Array, response: Float64Array, groups?: ArrayLike<number>): number[][] {
  const levels = new Map<number, Map<number, { sum: number; rows: number }>>();
  for (let row = 0; row < keys.length; row++) {
    if (Number.isNaN(keys[row])) continue;
    let units = levels.get(keys[row]);
    if (!units) levels.set(keys[row], (units = new Map<number, { sum: number; rows: number }>()));
    const id = groups ? groups[row] : row;
    const unit = units.get(id) ?? { sum: 0, rows: 0 };
    units.set(id, { sum: unit.sum + response[row], rows: unit.rows + 1 });
  }
  const means = [...levels]
    .sort(([a], [b]) => a - b)
    .map(([, units]) => Array.from(units.values(), ({ sum, rows }) => sum / rows));
  const center = mean(means.flat());
  return means.map((units) => units.map((value) => value - center));
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: readonly number[]): number => sum(values) / values.length;
const squares = (values: readonly number[]): number[] => values.map((value) => value * value);
/** The sum of the products of every two different values. */
const pairProducts = (values: readonly number[]): number => sum(values) ** 2 - sum(squares(values));

/**
 * How well the other units of a level predict each unit: leave-one-out validation of the levels' means. The variance is
 * taken from the units themselves, so that a rare class or a heavy tail does not pass for a signal.
 */
export function levelSignal(levels: readonly (readonly number[])[]): number {
  const variance = 2 * sum(levels.map((units) => pairProducts(squares(units))));
  return variance > 0 ? sum(levels.map(pairProducts)) / Math.sqrt(variance) : 0;
}

/** Neighbouring terms of `roughness` share their levels' means, which about doubles the variance of their sum. */
const OVERLAP = 2;

/**
 * How far each level's effect f lies from its neighbours', by an unbiased estimate of (f − f before) × (f − f after).
 * That is 0 or less along any rising or falling curve, steps included, and is the effects' variance where the order of
 * the levels means nothing. `share` is its part of that variance, and `strength` its part of the response's.
 */
export function roughness(levels: readonly (readonly number[])[]): { signal: number; share: number; strength: number } {
  const means = levels.map(mean);
  const variance = mean(squares(levels.flat()));
  let rough = 0;
  let whole = 0;
  let weights = 0;
  for (let at = 1; at < levels.length - 1; at++) {
    const count = levels[at].length;
    if (count < 2) continue;
    const before = levels[at - 1].length;
    const after = levels[at + 1].length;
    const weight = 1 / (2 / (count * (count - 1)) + (1 / before + 1 / after) / count + 1 / (before * after));
    const squared = pairProducts(levels[at]) / (count * (count - 1));
    rough += weight * (squared - means[at] * (means[at - 1] + means[at + 1]) + means[at - 1] * means[at + 1]);
    whole += weight * squared;
    weights += weight;
  }
  if (!(whole > 0 && variance > 0)) return { signal: 0, share: 0, strength: 0 };
  const strength = rough / weights / variance;
  return { signal: strength * Math.sqrt(weights / OVERLAP), share: rough / whole, strength };
}

/** The size of the correlation between `x` and the response, over the rows that have an `x`, by Fisher's transform. */
export function linearSignal(x: Float64Array, response: Float64Array): number {
  const rows = [...x.keys()].filter((row) => Number.isFinite(x[row]));
  const centered = (values: Float64Array): number[] => {
    const center = mean(rows.map((row) => values[row]));
    return rows.map((row) => values[row] - center);
  };
  const a = centered(x);
  const b = centered(response);
  const correlation = sum(a.map((value, at) => value * b[at])) / Math.sqrt(sum(squares(a)) * sum(squares(b)));
  return Math.atanh(Math.min(1, Math.abs(correlation))) * Math.sqrt(Math.max(0, rows.length - 3)) || 0;
}

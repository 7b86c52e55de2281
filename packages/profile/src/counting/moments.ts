import type { Weighted } from './numbers.js';

export interface Moments {
  readonly count: number;
  readonly mean: number;
  /** The sum of squared distances from the mean. */
  readonly squares: number;
  readonly min: number;
  readonly max: number;
  readonly whole: boolean;
}

export const noMoments: Moments = { count: 0, mean: 0, squares: 0, min: Infinity, max: -Infinity, whole: true };

export function finitePart(data: Weighted): Weighted {
  const { values, counts } = data;
  let finite = 0;
  while (finite < values.length && Number.isFinite(values[finite])) finite++;
  if (finite === values.length) return data;
  return { values: values.filter(Number.isFinite), counts: counts.filter((_, at) => Number.isFinite(values[at])) };
}

/** A mean that is off by less than this share of the range is left as it is, since the correction has errors too. */
const LEAST_CORRECTION = 1e-13;

function totalsOf({ values, counts }: Weighted): Omit<Moments, 'mean' | 'squares'> & { readonly total: number } {
  let count = 0;
  let min = Infinity;
  let max = -Infinity;
  let whole = true;
  let total = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    count += counts[at];
    total += value * counts[at];
    if (value < min) min = value;
    if (value > max) max = value;
    whole &&= Math.floor(value) === value;
  }
  return { count, min, max, whole, total };
}

function meanDistance({ values, counts }: Weighted, from: number, share: number): number {
  let distance = 0;
  for (let at = 0; at < values.length; at++) distance += (values[at] - from) * (counts[at] * share);
  return distance;
}

function squaredDistances({ values, counts }: Weighted, from: number): number {
  let squares = 0;
  for (let at = 0; at < values.length; at++) squares += counts[at] * (values[at] - from) * (values[at] - from);
  return squares;
}

/** Values must be finite. */
export function momentsOf(data: Weighted): Moments {
  if (data.values.length === 0) return noMoments;
  const { count, min, max, whole, total } = totalsOf(data);
  // A second pass wins back the digits that the sum of large, close values loses.
  const rough = Number.isFinite(total) ? total / count : min / 2 + max / 2;
  const error = meanDistance(data, rough, 1 / count);
  const mean = Math.abs(error) > LEAST_CORRECTION * (max - min) ? rough + error : rough;
  return { count, mean, squares: squaredDistances(data, mean), min, max, whole };
}

/** Chan, Golub and LeVeque's pairwise update. */
export function mergeMoments(a: Moments, b: Moments): Moments {
  if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
  const count = a.count + b.count;
  const gap = b.mean - a.mean;
  return {
    count,
    mean: a.mean + gap * (b.count / count),
    squares: a.squares + b.squares + gap * gap * a.count * (b.count / count),
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    whole: a.whole && b.whole,
  };
}

/** The sample standard deviation, capped so that JSON can hold it. */
export const deviationOf = ({ count, squares }: Pick<Moments, 'count' | 'squares'>): number =>
  count < 2 ? 0 : Math.min(Number.MAX_VALUE, Math.sqrt(squares / (count - 1)));

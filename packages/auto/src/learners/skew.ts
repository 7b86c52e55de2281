// Whether a target is skewed enough to be learned on another scale.
import type { Shape } from './family.js';

/** Below this skewness, logarithms change too little to be worth a candidate's time. */
const SKEWED = 0.75;
/** Values more than this many times below the typical one would become outliers among the logarithms. */
const MAX_DROP = 20;
/** The shift that prevents that is the typical value divided by this. A larger shift would undo the logarithm. */
const SHIFT_DIVISOR = 5;

export function moments(values: Float64Array): { mean: number; deviation: number; skew: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const moment = (power: number): number =>
    values.reduce((sum, value) => sum + (value - mean) ** power, 0) / values.length;
  const deviation = Math.sqrt(moment(2));
  return { mean, deviation, skew: moment(3) / deviation ** 3 };
}

/** Whether the values are amounts: never negative, with a long tail of large ones. */
export const areSkewedAmounts = (values: Float64Array): boolean =>
  moments(values).skew > SKEWED && values.every((value) => value >= 0);

/** What to add to the target before its logarithm is taken, if that is worth a try. */
export function logShiftFor({ problem, label }: Shape): number | undefined {
  if (problem.task !== 'regression' || !areSkewedAmounts(label)) return undefined;
  const sorted = label.toSorted();
  const typical = sorted.find((value, at) => value > 0 && at >= sorted.length / 2) ?? 1;
  return sorted[0] >= typical / MAX_DROP ? 0 : typical / SHIFT_DIVISOR;
}

// Amounts with a long tail are better learned on the scale of logarithms: by a log link, or by fitting the logarithms.
import type { RegressionObjectiveName } from '@autopipe/learn/internal';
import { moments } from '../moments.js';
import type { Shape } from './family.js';
import { objectiveFor } from './objectives.js';

/** Below this skewness, logarithms change too little to be worth a candidate's time. */
const SKEWED = 0.75;
/** Values more than this many times below the typical one would become outliers among the logarithms. */
const MAX_DROP = 20;
/** The shift that prevents that is the typical value divided by this. A larger shift would undo the logarithm. */
const SHIFT_DIVISOR = 5;
/** With more zeros than this, the logarithms mostly tell zero from not zero, and say little about the amount. */
const MAX_ZERO_SHARE = 0.25;

/** What a recipe's name calls each objective with a log link. */
export const logLinkNames = { poisson: 'Poisson', gamma: 'gamma', tweedie: 'Tweedie' } as const;
type LogLink = keyof typeof logLinkNames & RegressionObjectiveName;

/** Whether the values are amounts: never negative, with a long tail of large ones. */
export const areSkewedAmounts = (values: Float64Array): boolean =>
  values.every((value) => value >= 0) && moments(values).skew > SKEWED;

const isFreeToRescale = ({ problem, label }: Shape): boolean =>
  objectiveFor(problem).link === 'identity' && !problem.isObjectiveGiven && areSkewedAmounts(label);

/** What to add to the target before its logarithm is taken, if that is worth a try. */
export function logShiftFor(shape: Shape): number | undefined {
  if (!isFreeToRescale(shape)) return undefined;
  const sorted = shape.label.toSorted();
  if (sorted[Math.floor(MAX_ZERO_SHARE * sorted.length)] === 0) return undefined;
  const typical = sorted[Math.floor(sorted.length / 2)];
  return sorted[0] >= typical / MAX_DROP ? 0 : typical / SHIFT_DIVISOR;
}

/**
 * The objectives with a log link that are worth a try, the likeliest first. Each predicts the mean, as squared error
 * does. None can start from a trend line, which is added and not multiplied.
 */
export function logLinksFor(shape: Shape): LogLink[] {
  const { problem, label } = shape;
  if (!isFreeToRescale(shape) || problem.objective.name !== 'squared' || problem.trend !== undefined) return [];
  if (problem.labelSign === 'any') return [];
  const ofAmounts = problem.labelSign === 'positive' ? 'gamma' : 'tweedie';
  const areCounts = label.every(Number.isInteger) && label.includes(1);
  return areCounts ? ['poisson', ofAmounts] : [ofAmounts, 'poisson'];
}

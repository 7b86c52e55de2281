// What the Poisson, gamma and Tweedie objectives share: the score is the logarithm of the mean.
import { weightedMean } from './averages.js';
import type { ObjectiveDefinition } from './objective.js';

/** A logarithm needs a mean above 0, which the rows that weigh anything may lack. */
const LEAST_MEAN = 1e-100;

const positiveMean = (labels: Float64Array, weights?: Float64Array): number =>
  Math.max(LEAST_MEAN, weightedMean(labels, weights));

export const logMean: Pick<ObjectiveDefinition, 'task' | 'link' | 'baseline' | 'start'> = {
  task: 'regression',
  link: 'exp',
  baseline: (labels, weights) => Float64Array.of(positiveMean(labels, weights)),
  start: (labels, weights) => Float64Array.of(Math.log(positiveMean(labels, weights))),
};

export function needsNonNegative(labels: Float64Array): string | undefined {
  const negative = labels.find((label) => label < 0);
  if (negative !== undefined) return `needs values of 0 or more, and one is ${negative}`;
  return labels.some((label) => label > 0) ? undefined : 'needs some values above 0, and all are 0';
}

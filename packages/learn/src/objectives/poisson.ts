import { logMean, needsNonNegative } from './log-mean.js';
import type { ObjectiveDefinition } from './objective.js';

/** Predicts the mean of counts and rates, whose variance grows with the mean. */
export const poisson = (): ObjectiveDefinition => ({
  ...logMean,
  metric: 'poissonDeviance',
  unsuitable: needsNonNegative,
  loss: (label, mean) => 2 * ((label > 0 ? label * Math.log(label / mean) : 0) - label + mean),
  residual: (label, mean) => label - mean,
  hessian: (_label, mean) => mean,
});

import { logMean, needsNonNegative } from './log-mean.js';
import type { ObjectiveDefinition } from './objective.js';

/**
 * Predicts the mean of amounts that are often exactly 0, such as insurance claims. The variance grows as the mean to the
 * power 1.5, halfway from Poisson to gamma.
 */
export const tweedie = (): ObjectiveDefinition => ({
  ...logMean,
  metric: 'tweedieDeviance',
  unsuitable: needsNonNegative,
  loss: (label, mean) => (4 * (Math.sqrt(label) - Math.sqrt(mean)) ** 2) / Math.sqrt(mean),
  residual: (label, mean) => (label - mean) / Math.sqrt(mean),
  hessian: (_label, mean) => Math.sqrt(mean),
});

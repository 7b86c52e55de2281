import { logMean, needsNonNegative } from './log-mean.js';
import type { ObjectiveDefinition } from './objective.js';

/** The variance grows as this power of the mean: halfway from Poisson to gamma. The formulas below are for it alone. */
export const TWEEDIE_POWER = 1.5;

/** Predicts the mean of amounts that are often exactly 0, such as insurance claims. */
export const tweedie = (): ObjectiveDefinition => ({
  ...logMean,
  metric: 'tweedieDeviance',
  unsuitable: needsNonNegative,
  loss: (label, mean) => (4 * (Math.sqrt(label) - Math.sqrt(mean)) ** 2) / Math.sqrt(mean),
  residual: (label, mean) => (label - mean) / Math.sqrt(mean),
  hessian: (_label, mean) => Math.sqrt(mean),
});

import { logMean } from './log-mean.js';
import type { ObjectiveDefinition } from './objective.js';

/** Predicts the mean of positive amounts, such as prices, whose errors are in proportion to their size. */
export const gamma = (): ObjectiveDefinition => ({
  ...logMean,
  metric: 'gammaDeviance',
  unsuitable(labels) {
    const unfit = labels.find((label) => label <= 0);
    return unfit === undefined ? undefined : `needs values above 0, and one is ${unfit}`;
  },
  loss: (label, mean) => 2 * (label / mean - Math.log(label / mean) - 1),
  residual: (label, mean) => label / mean - 1,
  hessian: () => 1,
});

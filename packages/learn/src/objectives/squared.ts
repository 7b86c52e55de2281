import { weightedMean } from './averages.js';
import type { ObjectiveDefinition } from './objective.js';

const mean = (labels: Float64Array, weights?: Float64Array): Float64Array =>
  Float64Array.of(weightedMean(labels, weights));

/** Predicts the mean. */
export const squared = (): ObjectiveDefinition => ({
  task: 'regression',
  link: 'identity',
  metric: 'rmse',
  unsuitable: () => undefined,
  baseline: mean,
  start: mean,
  loss: (label, prediction) => (label - prediction) ** 2,
  residual: (label, prediction) => label - prediction,
  hessian: () => 1,
});

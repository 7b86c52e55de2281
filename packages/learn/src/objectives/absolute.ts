import type { ObjectiveDefinition } from './objective.js';
import { quantile } from './quantile.js';

/** Predicts the median, which outliers hardly move. */
export const absolute = (): ObjectiveDefinition => ({
  ...quantile({ quantile: 0.5 }),
  metric: 'mae',
  loss: (label, prediction) => Math.abs(label - prediction),
  residual: (label, prediction) => Math.sign(label - prediction),
});

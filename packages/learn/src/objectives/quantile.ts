import { weightedQuantile } from './averages.js';
import type { ObjectiveDefinition, ObjectiveOptions } from './objective.js';

/** Predicts a quantile, by pinball loss. */
export function quantile({ quantile: share = 0.5 }: ObjectiveOptions): ObjectiveDefinition {
  const best = (labels: Float64Array, weights?: Float64Array): Float64Array =>
    Float64Array.of(weightedQuantile(labels, share, weights));
  function residual(label: number, prediction: number): number {
    if (label === prediction) return 0;
    return label > prediction ? share : share - 1;
  }
  return {
    task: 'regression',
    link: 'identity',
    metric: 'quantileLoss',
    quantile: share,
    unsuitable: () => undefined,
    baseline: best,
    start: best,
    loss: (label, prediction) => residual(label, prediction) * (label - prediction),
    residual,
    hessian: () => 1,
  };
}

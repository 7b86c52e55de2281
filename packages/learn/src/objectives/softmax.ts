import { classShares } from './averages.js';
import { logLoss } from './logistic.js';
import type { ObjectiveDefinition, ObjectiveOptions } from './objective.js';

/** Predicts the probabilities of any number of classes, from a score for each. A row's loss is its classes' sum. */
export function softmax({ classes }: ObjectiveOptions): ObjectiveDefinition {
  const baseline = (labels: Float64Array, weights?: Float64Array): Float64Array =>
    classShares(labels, classes ?? 1 + labels.reduce((largest, label) => Math.max(largest, label), 0), weights);
  const isIndex = (label: number): boolean => Number.isInteger(label) && label >= 0 && label < (classes ?? Infinity);
  return {
    task: 'multiclass',
    link: 'softmax',
    metric: 'logLoss',
    unsuitable: (labels) => (labels.every(isIndex) ? undefined : 'needs classes'),
    baseline,
    start: (labels, weights) => baseline(labels, weights).map(Math.log),
    loss: (label, probability) => (label === 1 ? logLoss(probability) : 0),
    residual: (label, probability) => label - probability,
    hessian: (_label, probability) => probability * (1 - probability),
  };
}

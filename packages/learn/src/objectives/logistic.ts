import { classShares } from './averages.js';
import type { ObjectiveDefinition } from './objective.js';

/** A probability can round to 0, whose logarithm would hide every other row's loss. */
const LEAST_PROBABILITY = 1e-300;

export const logLoss = (probability: number): number => -Math.log(Math.max(probability, LEAST_PROBABILITY));

/** Predicts the probability of the second of two classes. The score is its log-odds. */
export const logistic = (): ObjectiveDefinition => ({
  task: 'binary',
  link: 'logistic',
  metric: 'logLoss',
  unsuitable: (labels) => (labels.every((label) => label === 0 || label === 1) ? undefined : 'needs two classes'),
  baseline: (labels, weights) => classShares(labels, 2, weights),
  start(labels, weights) {
    const [first, second] = classShares(labels, 2, weights);
    return Float64Array.of(Math.log(second) - Math.log(first));
  },
  loss: (label, probability) => logLoss(label === 1 ? probability : 1 - probability),
  residual: (label, probability) => label - probability,
  hessian: (_label, probability) => probability * (1 - probability),
});

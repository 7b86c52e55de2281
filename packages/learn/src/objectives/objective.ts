import type { Task } from '@autopipe/core';
import type { LinkName } from './links.js';

export type ObjectiveMetric =
  'rmse' | 'mae' | 'quantileLoss' | 'poissonDeviance' | 'gammaDeviance' | 'tweedieDeviance' | 'logLoss';

/**
 * What a learner minimises. A learner gives a score, and the link turns it into a prediction. For classes, `label` is
 * 1 if the row has the class and otherwise 0, and `prediction` is the class's probability.
 */
export interface ObjectiveDefinition {
  readonly task: Task;
  readonly link: LinkName;
  /** The metric that is lowest where the mean loss is. */
  readonly metric: ObjectiveMetric;
  /** Set if it predicts a quantile. Such a loss has no curvature, so a leaf takes that quantile of its errors. */
  readonly quantile?: number;
  /** Why it cannot fit these labels, if it cannot. The text continues "The poisson objective …". */
  readonly unsuitable: (labels: Float64Array) => string | undefined;
  /** The best constant prediction: one number, or every class's probability. */
  readonly baseline: (labels: Float64Array, weights?: Float64Array) => Float64Array;
  /** The scores that give the baseline: one for each output. */
  readonly start: (labels: Float64Array, weights?: Float64Array) => Float64Array;
  /** One row's loss. */
  readonly loss: (label: number, prediction: number) => number;
  /** Minus the gradient of the loss with respect to the score. Half of it, for squared error and the deviances. */
  readonly residual: (label: number, prediction: number) => number;
  /** How fast the residual is expected to fall as the score rises (Fisher scoring). It is 1 for a quantile. */
  readonly hessian: (label: number, prediction: number) => number;
}

export interface ObjectiveOptions {
  /** For `quantile`: the share of labels that should fall below the prediction. Default 0.5. */
  readonly quantile?: number;
  /** For `softmax`: how many classes there are. Default: one more than the largest label. */
  readonly classes?: number;
}

import type { ThreadTask } from '@autopipe/core/threads';
import { objectiveOf, type ObjectiveChoice } from '../objectives/index.js';
import type { DescentProblem } from './coordinate-descent.js';
import { descend } from './descend.js';
import { gramOf } from './gram.js';
import { labelScale } from './least-squares.js';
import { binomialLoss, devianceLoss, huberLoss, multinomialLoss, squaredLoss } from './losses.js';
import type { Moments, TrainingSet } from './moments.js';
import { solveByCoordinates } from './path.js';
import type { PenaltyParams, Solution } from './penalty.js';

export type LossChoice =
  | { readonly name: 'squaredError' | 'binomial' }
  | { readonly name: 'deviance'; readonly objective: ObjectiveChoice }
  | { readonly name: 'huber'; readonly epsilon: number }
  | { readonly name: 'multinomial'; readonly classes: number };

interface Job {
  readonly set: TrainingSet;
  readonly moments: Moments;
}

export const linearGram: ThreadTask<Job, Float64Array> = {
  name: 'linearGram',
  from: import.meta.url,
  run: ({ set, moments }) => gramOf(set, moments),
};

export type CoordinateJob = Omit<DescentProblem, 'objective'> & { readonly objective: ObjectiveChoice };

export const linearCoordinates: ThreadTask<CoordinateJob, Solution> = {
  name: 'linearCoordinates',
  from: import.meta.url,
  run: (job, context) =>
    solveByCoordinates({ ...job, objective: objectiveOf(job.objective.name, job.objective) }, () =>
      context.progress(0, 1),
    ),
};

export const linearDescent: ThreadTask<Job & { readonly loss: LossChoice; readonly params: PenaltyParams }, Solution> =
  {
    name: 'linearDescent',
    from: import.meta.url,
    run({ set, moments, loss, params }, context) {
      const progress = (done: number): void => context.progress(done, params.maxIter);
      if (loss.name === 'binomial') return descend(set, moments, binomialLoss(set), params, progress);
      if (loss.name === 'deviance')
        return descend(set, moments, devianceLoss(set, objectiveOf(loss.objective.name)), params, progress);
      if (loss.name === 'multinomial')
        return descend(set, moments, multinomialLoss(set, loss.classes), params, progress);
      // A numeric label is fitted at unit deviation. Spark's penalty for squared error is defined on that scale, and its
      // penalty for Huber's loss on the original one.
      const mean = moments.label.mean;
      const scale = labelScale(moments, moments.sampleWeight);
      const [scaledLoss, regParam] =
        loss.name === 'huber'
          ? [huberLoss(set, mean, scale, loss.epsilon), params.regParam * scale]
          : [squaredLoss(set, mean, scale), params.regParam / scale];
      const { coefficients, intercepts, extras } = descend(set, moments, scaledLoss, { ...params, regParam }, progress);
      const rescaled = (values: Float64Array): Float64Array => values.map((value) => value * scale);
      return {
        coefficients: coefficients.map(rescaled),
        intercepts: rescaled(intercepts),
        extras: rescaled(extras.map(Math.exp)),
      };
    },
  };

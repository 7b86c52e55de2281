// What each boosted tree is fitted to: the objective's residuals and hessians, written a block of rows at a time.
import type { Objective, ObjectiveName } from '../../objectives/index.js';
import { links } from '../../objectives/links.js';
import type { Job } from './job.js';
import type { Boosting } from './recipe.js';
import { eachBlock, type BlockStep, type Kernel } from './kernel.js';
import { BLOCK } from './layout.js';

export interface Residuals {
  /** Bounds on any row's residual and hessian, from which the units of the sums are chosen. */
  readonly largestResidual: number;
  readonly largestHessian: number;
  readonly write: BlockStep;
}

export interface Round {
  readonly kernel: Kernel;
  readonly job: Job;
  readonly boosting: Boosting;
  readonly output: number;
  /** A bound on the distance from any label to its score. */
  readonly spread: number;
}

/** A row that is sampled for its small gradient has its hessian scaled up, to at most twice `smallGradient`. */
const classBounds = ({ smallGradient }: Boosting): Omit<Residuals, 'write'> => ({
  largestResidual: 1,
  largestHessian: Math.max(0.5, 2 * smallGradient),
});

/** The most used objectives have SIMD kernels. Any other that has one score a row needs nothing here. */
const inKernel: Partial<Record<ObjectiveName, (round: Round) => Residuals>> = {
  squared: ({ kernel, job, spread }) => ({
    largestResidual: spread,
    largestHessian: 1,
    write: (from, to) => kernel.differences(job.layout.scores, 0, from, to),
  }),
  logistic: ({ kernel, job, boosting }) => ({
    ...classBounds(boosting),
    write: (from, to) => kernel.logisticResiduals(job.layout.scores, from, to),
  }),
  softmax({ kernel, job: { layout, shape }, boosting, output }) {
    const probabilities = layout.probabilities + output * layout.scoreBytes;
    const curvature = shape.numOutputs / (shape.numOutputs - 1);
    return {
      ...classBounds(boosting),
      write: (from, to) => kernel.classResiduals(probabilities, output, curvature, from, to),
    };
  },
};

/** Threads that share a tree must call it together, since they must all choose the same units. */
function byDefinition({ kernel, job }: Round, { link, residual, hessian }: Objective): Residuals {
  const { layout, rows, thread } = job;
  const { buffer } = job.memory;
  const { predict } = links[link];
  const labels = new Float64Array(buffer, layout.common.labels, rows);
  const weights = layout.common.weights ? new Float64Array(buffer, layout.common.weights, rows) : undefined;
  const scores = new Float64Array(buffer, layout.scores, rows);
  // Measured against the baseline's hessian, `leafL2` and `minHessian` mean the same in any unit of the label.
  const baseline = predict(job.shape.base[0]);
  const scale = 1 / hessian(baseline, baseline);

  let largestResidual = 0;
  let largestHessian = 0;
  eachBlock(rows, thread, layout.threads, (from, to) => {
    for (let row = from; row < to; row++) {
      if (weights?.[row] === 0) continue;
      const prediction = predict(scores[row]);
      largestResidual = Math.max(largestResidual, Math.abs(residual(labels[row], prediction)));
      largestHessian = Math.max(largestHessian, hessian(labels[row], prediction));
    }
  });
  const residualBounds = new Float64Array(buffer, layout.bounds, layout.threads);
  const hessianBounds = new Float64Array(buffer, layout.bounds + residualBounds.byteLength, layout.threads);
  residualBounds[thread] = scale * largestResidual;
  hessianBounds[thread] = scale * largestHessian;
  kernel.meet();

  // As `setPair` in assembly/trees/gradients.ts lays them out.
  const residuals = new Float64Array(buffer, layout.own[thread].block, BLOCK + 2);
  const hessians = new Float64Array(buffer, residuals.byteOffset + residuals.byteLength, BLOCK);
  return {
    largestResidual: Math.max(...residualBounds),
    largestHessian: Math.max(...hessianBounds),
    write(from, to) {
      for (let row = from; row < to; row++) {
        const prediction = predict(scores[row]);
        const isLeftOut = weights?.[row] === 0;
        residuals[row - from] = isLeftOut ? 0 : scale * residual(labels[row], prediction);
        hessians[row - from] = isLeftOut ? 0 : scale * hessian(labels[row], prediction);
      }
    },
  };
}

export const residualsOf = (round: Round, objective: Objective): Residuals =>
  inKernel[objective.name]?.(round) ?? byDefinition(round, objective);

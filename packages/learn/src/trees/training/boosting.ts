// Gradient boosting with Newton steps: Friedman, "Greedy function approximation" (2001).
import { deriveSeed } from '@autopipe/core/internal';
import { weightedQuantile } from '../../objectives/averages.js';
import { objectiveOf, type Objective } from '../../objectives/index.js';
import { links } from '../../objectives/links.js';
import { roundToBits } from '../../rounding.js';
import type { TreeEnsemble } from '../ensemble.js';
import { EnsembleWriter } from '../writer.js';
import { makeMonotone } from './isotonic.js';
import type { Job } from './job.js';
import type { Boosting } from './recipe.js';
import { eachBlock, nodesByLevel, sampleRows, setUnits, writeSplit, type Kernel } from './kernel.js';
import { residualsOf, type Round } from './residuals.js';
import { EarlyStopping, heldLoss } from './stopping.js';

/** Keeps the first tree's log-odds finite in a leaf of one class. */
const LEAST_FREQUENCY = 1e-12;

/** A two-class ensemble stores half the log-odds, as Spark's does. */
const scorePerStored = ({ shape }: Job): number => (shape.link === 'logistic' ? 2 : 1);

function errorQuantile({ kernel, job }: Round, share: number, id: number): number {
  const { layout, rows } = job;
  const { buffer } = job.memory;
  const labels = new Float64Array(buffer, layout.common.labels, rows);
  const scores = new Float64Array(buffer, layout.scores, rows);
  const weights = layout.common.weights ? new Float64Array(buffer, layout.common.weights, rows) : undefined;
  const own = new Int32Array(buffer, layout.own[0].order, rows).subarray(kernel.nodeStart(id), kernel.nodeEnd(id));
  const errors = new Float64Array(own.length);
  const ownWeights = new Float64Array(own.length);
  for (let at = 0; at < own.length; at++) {
    errors[at] = labels[own[at]] - scores[own[at]];
    ownWeights[at] = weights ? weights[own[at]] : 1;
  }
  return weightedQuantile(errors, share, ownWeights);
}

/** All rows start from one probability, so a full step can go straight to the leaf's own, smoothed, frequency. */
function stepToFrequency({ kernel, job }: Round, id: number): number {
  const start = 2 * job.shape.base[0];
  const prior = links.logistic.predict(start);
  const smoothedHessian = kernel.nodeHessian(id) + Math.max(1, job.growth.leafL2);
  const frequency = prior + (prior * (1 - prior) * kernel.nodeResidual(id)) / smoothedHessian;
  const bounded = Math.max(LEAST_FREQUENCY, Math.min(1 - LEAST_FREQUENCY, frequency));
  return Math.log(bounded / (1 - bounded)) - start;
}

/** What a leaf adds to the scores. */
function leafValue(round: Round, objective: Objective, isFullStep: boolean, id: number): number {
  const { kernel, job } = round;
  const { stepSize, fullFirstStep } = round.boosting;
  if (kernel.nodeRows(id) === 0) return 0;
  if (objective.quantile !== undefined) {
    return (isFullStep ? 1 : stepSize) * errorQuantile(round, objective.quantile, id);
  }
  if (isFullStep && objective.link === 'logistic') return stepToFrequency(round, id);
  const newtonStep = kernel.nodeResidual(id) / (kernel.nodeHessian(id) + job.growth.leafL2);
  // Spark fits its later trees to twice the residual, which is two Newton steps for squared loss and at even odds.
  const rate = fullFirstStep ? Math.min(1, 2 * stepSize) : stepSize;
  return links[objective.link].step(isFullStep ? newtonStep : newtonStep * rate);
}

/** The grown tree's values, by node. A split's is 0. */
function leafValues(round: Round, objective: Objective, isFullStep: boolean, nodes: number): Float64Array {
  const { kernel, job } = round;
  const values = new Float64Array(nodes);
  for (let id = 0; id < nodes; id++) {
    if (kernel.nodeChild(id) === 0) values[id] = leafValue(round, objective, isFullStep, id);
  }
  if (job.isMonotone) {
    const hessians = values.map((_, id) => kernel.nodeHessian(id));
    makeMonotone(kernel, job, values, hessians);
  }
  return values;
}

/** Writes the tree, and hands its values to the kernel. Returns the largest of them. */
function writeTree({ kernel, job, output }: Round, values: Float64Array, writer: EnsembleWriter): number {
  const { precision } = job;
  const hessiansAreWeights = job.shape.link === 'identity' && job.layout.common.weights !== 0;
  let largest = 0;
  for (const id of nodesByLevel(kernel)) {
    if (kernel.nodeChild(id) > 0) {
      writeSplit(kernel, job, id, writer);
      continue;
    }
    // Later trees make up for the rounding, since they are fitted to what it leaves.
    const value = roundToBits(values[id], precision.leafBits);
    const cover = hessiansAreWeights ? kernel.nodeHessian(id) * job.weightUnit : kernel.nodeRows(id);
    kernel.setNodeValue(id, value);
    writer.addLeaf(roundToBits(cover, precision.coverBits));
    writer.addValue(output, value / scorePerStored(job));
    largest = Math.max(largest, Math.abs(value));
  }
  writer.sumCovers();
  writer.endTree(1);
  return largest;
}

/** Threads that share trees all return the whole ensemble. Otherwise each returns the trees of its own classes. */
export function boost(kernel: Kernel, job: Job, boosting: Boosting, progress: (done: number) => void): TreeEnsemble {
  const { layout, shape, rows, thread } = job;
  const { threads, sharesTree, scoreBytes, chances } = layout;
  const { smallGradient } = boosting;
  const objective = objectiveOf(boosting.objective.name, boosting.objective);
  const outputs = [...shape.base.keys()].filter((output) => sharesTree || output % threads === thread);
  const measure = layout.heldCount > 0 ? heldLoss(kernel, job, objective) : undefined;
  const stopping = new EarlyStopping(boosting);
  const writer = new EnsembleWriter();

  function updateProbabilities(): void {
    if (objective.link !== 'softmax') return;
    kernel.meet();
    eachBlock(rows, thread, threads, (from, to) =>
      kernel.softmax(layout.scores, layout.probabilities, scoreBytes, shape.numOutputs, from, to),
    );
    kernel.meet();
  }

  shape.base.forEach((base, output) => {
    const scores = new Float64Array(job.memory.buffer, layout.scores + output * scoreBytes, rows);
    eachBlock(rows, thread, threads, (from, to) => scores.fill(scorePerStored(job) * base, from, to));
  });
  updateProbabilities();
  let spread = job.spread;
  for (let done = 0; done < job.rounds; done++) {
    const seed = deriveSeed(job.seed, done);
    const isFullStep = boosting.fullFirstStep && done === 0;
    // Spark's first tree is split by squared error, though its leaves are medians.
    const splitBy = isFullStep && objective.quantile !== undefined ? objectiveOf('squared') : objective;
    for (const output of outputs) {
      const round = { kernel, job, boosting, output, spread };
      const treeSeed = deriveSeed(seed, output + 1);
      const residuals = residualsOf(round, splitBy);
      setUnits(kernel, job, residuals.largestResidual, residuals.largestHessian);
      sampleRows(kernel, job, { seed, chances, smallGradient, thinningSeed: deriveSeed(treeSeed, 0) }, residuals.write);
      const values = leafValues(round, objective, isFullStep, kernel.growTree(treeSeed));
      // No residual can grow by more than the largest leaf value.
      spread += writeTree(round, values, writer);
      kernel.applyTree(layout.scores + output * scoreBytes, rows);
    }
    updateProbabilities();
    progress(done + 1);
    if (measure && stopping.shouldStop(measure())) break;
  }
  if (!measure) return writer.finish(shape);
  return {
    ...writer.finish(shape, stopping.bestRounds * outputs.length),
    validationLoss: Float64Array.from(stopping.losses),
  };
}

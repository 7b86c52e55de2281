// Gradient boosting with Newton steps: Friedman, "Greedy function approximation" (2001).
import { deriveSeed } from '@autopipe/core/internal';
import type { TreeEnsemble } from '../ensemble.js';
import { EnsembleWriter } from '../writer.js';
import { weightedMedian } from './averages.js';
import type { Boosting, Job } from './job.js';
import { eachBlock, sampleRows, setUnits, writeSplit, type BlockStep, type Kernel } from './kernel.js';
import { EarlyStopping, heldLoss } from './stopping.js';

/** Where a class is rare its hessian is tiny, and a Newton step far overshoots. No leaf moves log-odds by more. */
const LARGEST_STEP = 2;

function residualsOf(kernel: Kernel, { layout, shape }: Job, loss: Boosting['loss'], output: number): BlockStep {
  const { scores } = layout;
  if (loss === 'squared') return (from, to) => kernel.differences(scores, 0, from, to);
  if (loss === 'absolute') return (from, to) => kernel.signs(scores, from, to);
  if (loss === 'logistic') return (from, to) => kernel.logisticResiduals(scores, from, to);
  const probabilities = layout.probabilities + output * layout.scoreBytes;
  return (from, to) =>
    kernel.classResiduals(probabilities, output, shape.numOutputs / (shape.numOutputs - 1), from, to);
}

function medianResidual(kernel: Kernel, { memory: { buffer }, layout, rows }: Job, id: number): number {
  const [labels, scores] = [layout.common.labels, layout.scores].map(
    (address) => new Float64Array(buffer, address, rows),
  );
  const own = new Int32Array(buffer, layout.own[0].order, rows).subarray(kernel.nodeStart(id), kernel.nodeEnd(id));
  const weights = layout.common.weights ? new Float64Array(buffer, layout.common.weights, rows) : undefined;
  const pick = (value: (row: number) => number): Float64Array => new Float64Array(own).map(value);
  return weightedMedian(
    pick((row) => labels[row] - scores[row]),
    weights && pick((row) => weights[row]),
  );
}

/** What a leaf adds to the scores. For two classes these are log-odds. */
function leafValue(
  kernel: Kernel,
  job: Job,
  { loss, stepSize, fullFirstStep }: Boosting,
  round: number,
  id: number,
): number {
  if (kernel.nodeRows(id) === 0) return 0;
  const isFull = fullFirstStep && round === 0;
  if (loss === 'absolute') return (isFull ? 1 : stepSize) * medianResidual(kernel, job, id);
  const newton = kernel.nodeResidual(id) / (kernel.nodeHessian(id) + job.growth.leafL2);
  // Spark fits its later trees to twice the residual, which is two Newton steps for squared loss and at even odds.
  const step = newton * (fullFirstStep ? Math.min(1, 2 * stepSize) : stepSize);
  if (loss === 'squared') return isFull ? newton : step;
  if (!isFull) return Math.max(-LARGEST_STEP, Math.min(LARGEST_STEP, step));
  // All rows start from one probability, so a full step can go straight to the leaf's own, smoothed, frequency.
  const start = 2 * job.shape.base[0];
  const prior = 1 / (1 + Math.exp(-start));
  const frequency =
    prior + (prior * (1 - prior) * kernel.nodeResidual(id)) / (kernel.nodeHessian(id) + Math.max(1, job.growth.leafL2));
  const bounded = Math.max(1e-12, Math.min(1 - 1e-12, frequency));
  return Math.log(bounded / (1 - bounded)) - start;
}

/** Sets the grown tree's leaf values and writes it. Returns the largest of them. */
function finishTree(
  kernel: Kernel,
  job: Job,
  boosting: Boosting,
  round: number,
  output: number,
  nodes: number,
  writer: EnsembleWriter,
): number {
  const isRegression = job.shape.link === 'identity';
  let largest = 0;
  for (let id = 0; id < nodes; id++) {
    if (kernel.nodeChild(id) > 0) {
      writeSplit(kernel, job, id, writer);
      continue;
    }
    const value = leafValue(kernel, job, boosting, round, id);
    kernel.setNodeValue(id, value);
    writer.addLeaf(
      isRegression && job.layout.common.weights ? kernel.nodeHessian(id) * job.weightUnit : kernel.nodeRows(id),
    );
    writer.addValue(output, boosting.loss === 'logistic' ? value / 2 : value);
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
  const { loss, smallGradient } = boosting;
  const outputs = [...shape.base.keys()].filter((output) => sharesTree || output % threads === thread);
  const measure = layout.heldCount > 0 ? heldLoss(kernel, job, boosting) : undefined;
  const stopping = new EarlyStopping(boosting);
  const writer = new EnsembleWriter();

  function updateProbabilities(): void {
    if (loss !== 'softmax') return;
    kernel.meet();
    eachBlock(rows, thread, threads, (from, to) =>
      kernel.softmax(layout.scores, layout.probabilities, scoreBytes, shape.numOutputs, from, to),
    );
    kernel.meet();
  }

  shape.base.forEach((base, output) => {
    const scores = new Float64Array(job.memory.buffer, layout.scores + output * scoreBytes, rows);
    eachBlock(rows, thread, threads, (from, to) => scores.fill(loss === 'logistic' ? 2 * base : base, from, to));
  });
  updateProbabilities();
  let spread = job.spread;
  for (let round = 0; round < job.rounds; round++) {
    const seed = deriveSeed(job.seed, round);
    // Spark's first tree is fitted to the labels by squared error, whatever the loss.
    const fitted = loss === 'absolute' && boosting.fullFirstStep && round === 0 ? 'squared' : loss;
    for (const output of outputs) {
      const treeSeed = deriveSeed(seed, output + 1);
      setUnits(
        kernel,
        job,
        fitted === 'squared' ? spread : 1,
        shape.link === 'identity' ? 1 : Math.max(0.5, 2 * smallGradient),
      );
      sampleRows(
        kernel,
        job,
        { seed, chances, smallGradient, thinningSeed: deriveSeed(treeSeed, 0) },
        residualsOf(kernel, job, fitted, output),
      );
      // No residual can grow by more than the largest leaf value.
      spread += finishTree(kernel, job, boosting, round, output, kernel.growTree(treeSeed), writer);
      kernel.applyTree(layout.scores + output * scoreBytes, rows);
    }
    updateProbabilities();
    progress(round + 1);
    if (measure && stopping.shouldStop(measure())) break;
  }
  if (!measure) return writer.finish(shape);
  return {
    ...writer.finish(shape, stopping.bestRounds * outputs.length),
    validationLoss: Float64Array.from(stopping.losses),
  };
}

// Grows trees that are independent of one another. Each thread takes every `threads`-th tree.
import { deriveSeed } from '@autopipe/core/internal';
import { roundShares, roundToBits } from '../../rounding.js';
import type { TreeEnsemble } from '../ensemble.js';
import { EnsembleWriter } from '../writer.js';
import { makeMonotone } from './isotonic.js';
import type { Job } from './job.js';
import type { Forest } from './recipe.js';
import { nodesByLevel, sampleRows, setUnits, writeSplit, type Kernel } from './kernel.js';

/** Shares with no more bits than this add up without rounding over any forest, so their order is kept exactly. */
const EXACT_SHARE_BITS = 30;

/** Returns a function that writes the grown tree. Leaves come from their rows' labels, not the kernel's rounded sums. */
function treeWriter(kernel: Kernel, job: Job, forest: Forest, writer: EnsembleWriter): (nodes: number) => void {
  const { memory, layout, rows, shape, weightUnit, precision, isMonotone } = job;
  const labels = new Float64Array(memory.buffer, layout.common.labels, rows);
  const bag = new Float64Array(memory.buffer, layout.own[job.thread].bag, rows);
  const order = new Int32Array(memory.buffer, layout.own[job.thread].order, rows);
  const votes = new Float64Array(shape.numOutputs);
  const isRegression = shape.link === 'identity';
  // For two classes, Gini impurity is twice the variance of the label.
  const gainScale = !isRegression && job.growth.classes === 0 ? 2 : 1;
  const shareBits = isMonotone ? (precision.shareBits ?? EXACT_SHARE_BITS) : precision.shareBits;

  /** Writes a leaf's weight and its mean label, which for two classes is the second's share. */
  function measureLeaf(id: number, means: Float64Array, weights: Float64Array): void {
    const origin = labels[order[kernel.nodeStart(id)]];
    let sum = 0;
    let weight = 0;
    for (let at = kernel.nodeStart(id), end = kernel.nodeEnd(id); at < end; at++) {
      sum += bag[order[at]] * (labels[order[at]] - origin);
      weight += bag[order[at]];
    }
    means[id] = origin + sum / weight;
    weights[id] = weight;
  }

  function writeVotes(id: number, mean: number, weight: number): void {
    if (isMonotone) votes.set([1 - mean, mean]);
    else {
      votes.fill(0);
      for (let at = kernel.nodeStart(id), end = kernel.nodeEnd(id); at < end; at++) {
        votes[labels[order[at]] | 0] += bag[order[at]];
      }
      const keepsCounts = forest.counts && shareBits === undefined;
      for (let k = 0; k < votes.length; k++) votes[k] = keepsCounts ? votes[k] * weightUnit : votes[k] / weight;
    }
    if (shareBits !== undefined) roundShares(votes, shareBits);
    for (let k = 0; k < votes.length; k++) writer.addValue(k, votes[k]);
  }

  return (nodes) => {
    const means = new Float64Array(nodes);
    const weights = new Float64Array(nodes);
    for (let id = 0; id < nodes; id++) if (kernel.nodeChild(id) === 0) measureLeaf(id, means, weights);
    if (isMonotone) makeMonotone(kernel, job, means, weights.slice());
    for (const id of nodesByLevel(kernel)) {
      if (kernel.nodeChild(id) > 0) {
        writeSplit(kernel, job, id, writer, gainScale);
        continue;
      }
      writer.addLeaf(roundToBits(weights[id] * weightUnit, precision.coverBits));
      if (isRegression) writer.addValue(0, roundToBits(means[id], precision.meanBits, forest.deviation));
      else writeVotes(id, means[id], weights[id]);
    }
    writer.sumCovers();
    writer.endTree(isRegression ? 1 / job.rounds : 1);
  };
}

export function growForest(kernel: Kernel, job: Job, forest: Forest, progress: (done: number) => void): TreeEnsemble {
  const { layout, shape, rounds } = job;
  const writer = new EnsembleWriter();
  const writeTree = treeWriter(kernel, job, forest, writer);
  const residuals = (from: number, to: number): void => kernel.differences(0, forest.center, from, to);
  setUnits(kernel, job, job.spread, 1);
  for (let tree = job.thread; tree < rounds; tree += layout.threads) {
    const sampling = { seed: deriveSeed(job.seed, tree), chances: layout.chances, smallGradient: 0, thinningSeed: 0 };
    // A draw from very few rows may take none.
    if (sampleRows(kernel, job, sampling, residuals) === 0)
      sampleRows(kernel, job, { ...sampling, chances: 0 }, residuals);
    writeTree(kernel.growTree(deriveSeed(sampling.seed, 1)));
    progress(tree + 1);
  }
  return writer.finish(shape);
}

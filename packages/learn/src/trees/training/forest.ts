// Grows trees that are independent of one another. Each thread takes every `threads`-th tree.
import { deriveSeed } from '@autopipe/core/internal';
import type { TreeEnsemble } from '../ensemble.js';
import { EnsembleWriter } from '../writer.js';
import type { Forest, Job } from './job.js';
import { sampleRows, setUnits, writeSplit, type Kernel } from './kernel.js';

/** Returns a function that writes a leaf from its rows' own labels, so that the kernel's rounding does not reach it. */
function leafWriter(job: Job, { counts }: Forest, writer: EnsembleWriter): (start: number, end: number) => void {
  const { memory, layout, rows, shape, weightUnit } = job;
  const labels = new Float64Array(memory.buffer, layout.common.labels, rows);
  const bag = new Float64Array(memory.buffer, layout.own[job.thread].bag, rows);
  const order = new Int32Array(memory.buffer, layout.own[job.thread].order, rows);
  const totals = new Float64Array(shape.numOutputs);
  if (shape.link === 'identity') {
    return (start, end) => {
      const origin = labels[order[start]];
      let sum = 0;
      let weight = 0;
      for (let at = start; at < end; at++) {
        sum += bag[order[at]] * (labels[order[at]] - origin);
        weight += bag[order[at]];
      }
      writer.addLeaf(weight * weightUnit);
      writer.addValue(0, origin + sum / weight);
    };
  }
  return (start, end) => {
    let weight = 0;
    for (let at = start; at < end; at++) {
      totals[labels[order[at]] | 0] += bag[order[at]];
      weight += bag[order[at]];
    }
    writer.addLeaf(weight * weightUnit);
    for (let k = 0; k < totals.length; k++) {
      if (totals[k] > 0) writer.addValue(k, counts ? totals[k] * weightUnit : totals[k] / weight);
      totals[k] = 0;
    }
  };
}

export function growForest(kernel: Kernel, job: Job, forest: Forest, progress: (done: number) => void): TreeEnsemble {
  const { layout, shape, rounds } = job;
  const writer = new EnsembleWriter();
  const writeLeaf = leafWriter(job, forest, writer);
  const residuals = (from: number, to: number): void => kernel.differences(0, forest.center, from, to);
  // For two classes, Gini impurity is twice the variance of the label.
  const gainScale = shape.link === 'votes' && job.growth.classes === 0 ? 2 : 1;
  setUnits(kernel, job, job.spread, 1);
  for (let tree = job.thread; tree < rounds; tree += layout.threads) {
    const sampling = { seed: deriveSeed(job.seed, tree), chances: layout.chances, smallGradient: 0, thinningSeed: 0 };
    // A draw from very few rows may take none.
    if (sampleRows(kernel, job, sampling, residuals) === 0)
      sampleRows(kernel, job, { ...sampling, chances: 0 }, residuals);
    const nodes = kernel.growTree(deriveSeed(sampling.seed, 1));
    for (let id = 0; id < nodes; id++) {
      if (kernel.nodeChild(id) > 0) writeSplit(kernel, job, id, writer, gainScale);
      else writeLeaf(kernel.nodeStart(id), kernel.nodeEnd(id));
    }
    writer.sumCovers();
    writer.endTree(shape.link === 'votes' ? 1 : 1 / rounds);
    progress(tree + 1);
  }
  return writer.finish(shape);
}

// Scores one row at a time.
import type { VectorColumn } from '@autopipe/core';
import { goesLeft } from '../ensemble.js';
import { maskLineBytes, masksOf, type Masks } from './masks.js';
import { createScorer, fitsKernel, loadTrees } from './kernel.js';
import { COLUMN, NODE_WORDS, type CompiledTrees } from './compiled.js';
import { walksOf } from './walks.js';

/** The first rows are walked in JavaScript, so that a model that scores only a few needs no memory of its own. */
const ROWS_BEFORE_KERNEL = 32;
/** A lone row reads its masks from slow memory. More bytes of them for each tree take longer than a walk. */
const MOST_MASK_BYTES = 100;

/** Returns a function that copies a row's values of the compiled columns into `values`. */
function rowReader(
  { slots, columnOf }: CompiledTrees,
  features: VectorColumn,
  values: Float64Array,
): (row: number) => void {
  if (features.layout === 'dense') {
    const columns = Array.from(slots, (slot) => features.slots[slot]);
    return (row) => {
      for (let column = 0; column < columns.length; column++) values[column] = columns[column][row];
    };
  }
  return (row) => {
    values.fill(0);
    for (let at = features.offsets[row]; at < features.offsets[row + 1]; at++) {
      const column = columnOf.get(features.indices[at]);
      if (column !== undefined) values[column] = features.values[at];
    }
  };
}

interface Walker {
  readonly read: (row: number) => void;
  readonly totals: Float64Array;
  readonly addTrees: () => void;
}

function plainWalker(compiled: CompiledTrees, features: VectorColumn): Walker {
  const { state, nodes, leafValues } = compiled;
  const { roots, feature, child, leafStarts, leafOutputs } = state;
  const values = new Float64Array(compiled.slots.length);
  const totals = new Float64Array(state.numOutputs);
  function addTrees(): void {
    for (let tree = 0; tree + 1 < roots.length; tree++) {
      let node = roots[tree];
      while (feature[node] >= 0)
        node = roots[tree] + child[node] + (goesLeft(state, node, values[nodes[NODE_WORDS * node + COLUMN]]) ? 0 : 1);
      for (let entry = leafStarts[node]; entry < leafStarts[node + 1]; entry++) {
        const total = totals[leafOutputs[entry]] + leafValues[entry];
        totals[leafOutputs[entry]] = state.float32Sums ? Math.fround(total) : total;
      }
    }
  }
  return { read: rowReader(compiled, features, values), totals, addTrees };
}

function maskWalker(compiled: CompiledTrees, features: VectorColumn, masks: Masks): Walker {
  const { maskBytes, probeCount, tables } = masks;
  const trees = compiled.state.treeWeights.length;
  const scorer = createScorer();
  const lineBytes = maskLineBytes(trees, maskBytes);
  const lists = lineBytes + 8 + 4 * probeCount;
  const { block, sums: totals } = loadTrees(scorer, compiled, 1, { ...tables, nodes: 0, leafValues: 0, lists });
  const { applyMasks, addExitValues } = scorer.kernel;
  function addTrees(): void {
    applyMasks(probeCount, lineBytes);
    addExitValues(trees, maskBytes, totals.length);
  }
  return { read: rowReader(compiled, features, block), totals, addTrees };
}

function kernelWalker(compiled: CompiledTrees, features: VectorColumn): Walker {
  const masks = masksOf(compiled, MOST_MASK_BYTES);
  if (masks) return maskWalker(compiled, features, masks);
  const { tables, probeCount, isPlain } = walksOf(compiled);
  const trees = compiled.state.treeWeights.length;
  const scorer = createScorer();
  const { block, sums: totals } = loadTrees(scorer, compiled, 1, tables);
  const { placeNodes, runTests, walkTrees, addPlainLeaves, addLeafRanges } = scorer.kernel;
  placeNodes(compiled.state.feature.length);
  function addTrees(): void {
    runTests(probeCount);
    walkTrees(tables.roots.length);
    if (isPlain) addPlainLeaves(trees, totals.length);
    else addLeafRanges(trees);
  }
  return { read: rowReader(compiled, features, block), totals, addTrees };
}

/** Returns a loop that writes every row's sums. */
export function rowScorer(compiled: CompiledTrees, features: VectorColumn, sums: readonly Float64Array[]): () => void {
  const { base } = compiled.state;
  const rows = features.length;
  let walker = plainWalker(compiled, features);
  let runs = 0;
  return () => {
    if (++runs === ROWS_BEFORE_KERNEL && fitsKernel(compiled)) walker = kernelWalker(compiled, features);
    const { read, totals, addTrees } = walker;
    for (let row = 0; row < rows; row++) {
      read(row);
      for (let output = 0; output < base.length; output++) totals[output] = base[output];
      addTrees();
      for (let output = 0; output < base.length; output++) sums[output][row] = totals[output];
    }
  };
}

// Scores many rows in WebAssembly, a block at a time. It adds in the same order as `rows.ts`, so the bits agree.
import type { SparseVectorColumn, VectorColumn } from '@autopipe/core';
import { MAX_DEPTH } from '../ensemble.js';
import { createScorer, fitsKernel, loadTrees, type Scorer } from './kernel.js';
import type { CompiledTrees } from './compiled.js';
import { maskLayout, maskRoom, masksForRows } from './mask-blocks.js';

const MOST_ROWS = 2048;
const FEWEST_ROWS = 32;
const BLOCK_BYTES = 2 ** 22;

/** All models share it. It is held weakly, so that the memory that one large model needed is given back. */
let kept: WeakRef<Scorer> | undefined;

/** Whether there are enough rows to repay copying the trees into the kernel's memory. */
export const blocksPay = (compiled: CompiledTrees, rows: number): boolean =>
  rows >= FEWEST_ROWS &&
  16 * rows * compiled.state.treeWeights.length >= compiled.state.feature.length &&
  fitsKernel(compiled);

/** Writes the entries of some rows into the block's columns, or with `erase` takes them out again. */
function scatter(
  { columnOf }: CompiledTrees,
  features: SparseVectorColumn,
  from: number,
  to: number,
  block: Float64Array,
  stride: number,
  erase: boolean,
): void {
  for (let row = from; row < to; row++) {
    for (let at = features.offsets[row]; at < features.offsets[row + 1]; at++) {
      const column = columnOf.get(features.indices[at]);
      if (column !== undefined) block[column * stride + row - from] = erase ? 0 : features.values[at];
    }
  }
}

/** Copies some rows into the block's columns. For sparse features it must be all 0. */
export function writeBlock(
  compiled: CompiledTrees,
  features: VectorColumn,
  from: number,
  to: number,
  block: Float64Array,
  stride: number,
): void {
  if (features.layout === 'sparse') scatter(compiled, features, from, to, block, stride, false);
  else compiled.slots.forEach((slot, column) => block.set(features.slots[slot].subarray(from, to), column * stride));
}

export function scoreBlocks(compiled: CompiledTrees, features: VectorColumn, sums: readonly Float64Array[]): void {
  const { state, slots } = compiled;
  const fitting = Math.floor(BLOCK_BYTES / 8 / (slots.length + sums.length));
  const size = Math.min(features.length, MOST_ROWS, Math.max(FEWEST_ROWS, fitting));
  // Columns a power of two apart would compete for the same cache sets.
  const stride = size + 8;
  const scorer = kept?.deref() ?? createScorer();
  kept = new WeakRef(scorer);
  const masks = masksForRows(compiled, features.length);
  const lists = masks ? maskRoom(masks, size) : 4 * stride * (MAX_DEPTH + 2);
  const { block, sums: blockSums } = loadTrees<string>(scorer, compiled, stride, { lists, ...masks?.tables });
  function addTrees(rows: number): void {
    if (masks) scorer.kernel.scoreByMasks(...maskLayout(compiled, masks), rows);
    else for (let tree = 0; tree < state.treeWeights.length; tree++) scorer.kernel.scoreTree(state.roots[tree], rows);
  }
  if (features.layout === 'sparse') block.fill(0);

  for (let from = 0; from < features.length; from += size) {
    const to = Math.min(from + size, features.length);
    writeBlock(compiled, features, from, to, block, stride);
    state.base.forEach((value, output) => blockSums.fill(value, output * stride, (output + 1) * stride));
    addTrees(to - from);
    sums.forEach((sum, output) => sum.set(blockSums.subarray(output * stride, output * stride + to - from), from));
    if (features.layout === 'sparse') scatter(compiled, features, from, to, block, stride, true);
  }
}

// Many rows are scored by the tables of masks.ts if the trees are small enough, which is far quicker than a walk.
import { memoize } from '@autopipe/core/internal';
import type { CompiledTrees } from './compiled.js';
import { maskLineBytes, masksOf, type Masks } from './masks.js';

/** Building the tables takes as long as walking about this many rows. */
export const ROWS_BEFORE_MASKS = 16_384;
/** Fewer rows do not repay copying the tables into the kernel's memory. */
const FEWEST_ROWS = 512;
/** Reading more bytes of masks than this for each tree is no quicker than walking it with a block of rows. */
const MOST_BYTES_PER_TREE = 256;
/** The open exits of a group of rows, and a stripe to spare. See assembly/tree-scores/mask-blocks.ts. */
const OPEN_EXITS_BYTES = (128 + 1) * 64;

const rowsScored = memoize<CompiledTrees, { count: number }>(() => ({ count: 0 }));

const masksThatPay = memoize((compiled: CompiledTrees): Masks | undefined => {
  const masks = masksOf(compiled, MOST_BYTES_PER_TREE);
  if (!masks) return undefined;
  // Picking a probe's line costs about as much as walking a small tree.
  return masks.probeCount <= compiled.state.treeWeights.length ? masks : undefined;
});

/** The tables to score these rows by, if they pay. The rows of earlier calls count towards building them. */
export function masksForRows(compiled: CompiledTrees, rows: number): Masks | undefined {
  const scored = rowsScored(compiled);
  scored.count += rows;
  return rows >= FEWEST_ROWS && scored.count >= ROWS_BEFORE_MASKS ? masksThatPay(compiled) : undefined;
}

/** The bytes that the kernel needs to work in, for a block of `rows` rows. */
export const maskRoom = ({ probeCount }: Masks, rows: number): number => OPEN_EXITS_BYTES + 4 * probeCount * rows;

/** The kernel's arguments, but for the number of rows. */
export function maskLayout({ state }: CompiledTrees, { probeCount, maskBytes }: Masks): number[] {
  const trees = state.treeWeights.length;
  return [probeCount, maskLineBytes(trees, maskBytes), trees, maskBytes, state.numOutputs];
}

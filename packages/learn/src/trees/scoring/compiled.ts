import { memoize } from '@autopipe/core/internal';
import type { TreeEnsemble } from '../ensemble.js';

/** A node is eight 32-bit words: its threshold takes two, and the others are at these places. */
export const NODE_WORDS = 8;
export const COLUMN = 2;
const CHILD = 3;
const MISSING_LEFT = 4;
const FIRST = 5;
const END = 6;

/** An ensemble laid out for scoring: a node in half a cache line, and only the features that some split reads. */
export interface CompiledTrees {
  readonly state: TreeEnsemble;
  /** The slot behind each column, and the column of each such slot. */
  readonly slots: Int32Array;
  readonly columnOf: ReadonlyMap<number, number>;
  readonly nodes: Int32Array;
  /** With each tree's weight multiplied in. */
  readonly leafValues: Float64Array;
}

export const compileTrees: (state: TreeEnsemble) => CompiledTrees = memoize((state: TreeEnsemble): CompiledTrees => {
  const { roots, feature, leafStarts } = state;
  const nodes = new Int32Array(NODE_WORDS * feature.length);
  const thresholds = new Float64Array(nodes.buffer);
  const leafValues = new Float64Array(state.leafValues.length);
  const columnOf = new Map<number, number>();
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    for (let node = roots[tree]; node < roots[tree + 1]; node++) {
      const at = NODE_WORDS * node;
      const isLeaf = feature[node] < 0;
      const starts = isLeaf ? leafStarts : state.setStarts;
      let column = isLeaf ? -1 : columnOf.get(feature[node]);
      if (column === undefined) columnOf.set(feature[node], (column = columnOf.size));
      // With a set, the threshold sends every value the way of a missing one, and membership turns it round.
      const hasSet = state.setStarts[node + 1] > state.setStarts[node];
      thresholds[at / 2] = hasSet ? (state.missingLeft[node] ? Infinity : NaN) : state.threshold[node];
      nodes[at + COLUMN] = column;
      nodes[at + CHILD] = roots[tree] + state.child[node];
      nodes[at + MISSING_LEFT] = state.missingLeft[node];
      nodes[at + FIRST] = starts[node];
      nodes[at + END] = starts[node + 1];
      for (let entry = leafStarts[node]; entry < leafStarts[node + 1]; entry++) {
        leafValues[entry] = state.treeWeights[tree] * state.leafValues[entry];
      }
    }
  }
  return { state, slots: Int32Array.from(columnOf.keys()), columnOf, nodes, leafValues };
});

/** Whether each leaf has at most one value, for the output whose turn its tree is. */
export function hasPlainLeaves({ roots, leafStarts, leafOutputs, numOutputs }: TreeEnsemble): boolean {
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    for (let node = roots[tree]; node < roots[tree + 1]; node++) {
      const count = leafStarts[node + 1] - leafStarts[node];
      if (count > 1 || (count === 1 && leafOutputs[leafStarts[node]] !== tree % numOutputs)) return false;
    }
  }
  return true;
}

/** The value of such a leaf. */
export const plainValueOf = ({ state: { leafStarts }, leafValues }: CompiledTrees, node: number): number =>
  leafStarts[node + 1] > leafStarts[node] ? leafValues[leafStarts[node]] : 0;

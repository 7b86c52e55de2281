// Trees laid out for walking with one row. A walk waits mostly for memory, so a node takes only eight bytes.
// Every distinct test is run once for the row, many at a time, and a split only looks its outcome up.
import type { TreeEnsemble } from '../ensemble.js';
import { COLUMN, hasPlainLeaves, NODE_WORDS, plainValueOf, type CompiledTrees } from './compiled.js';

const NODE_BYTES = 8;
/** The kernel starts this many walks at a time. */
const LANES = 4;
/** It reads and writes this many bytes at a time, and so may run past the end of a table. */
const VECTOR_BYTES = 16;

export interface Walks {
  /** The globals of assembly/tree-scores: each one's array, or the bytes that it needs. */
  readonly tables: Readonly<{
    /**
     * A split is the offset of its left child, which the right one follows, and the place of its test's outcome. A leaf
     * is its own left child, and has the first test, which always says left.
     */
    nodes: Int32Array;
    /** For each node that is a leaf: its value if all are plain, and otherwise its range of leaf values. */
    leaves: Float64Array;
    roots: Int32Array;
    /** As `TestGroup` in assembly/tree-scores/row.ts. */
    probes: Int32Array;
    cuts: Float64Array;
    /** For a group of sets, a line for each level and an empty one, with a bit for each set that holds the level. */
    levelBits: Uint8Array;
    outcomes: number;
    lists: number;
  }>;
  readonly probeCount: number;
  readonly isPlain: boolean;
}

/** The splits that read one column and send gaps one way, with thresholds or with sets of one length. */
interface Group {
  readonly column: number;
  readonly missingLeft: number;
  readonly words: number;
  readonly splits: number[];
}

function groupsOf({ state, nodes, slots }: CompiledTrees): Group[] {
  const { feature, setStarts } = state;
  const groups = new Map<number, Group>();
  for (let node = 0; node < feature.length; node++) {
    if (feature[node] < 0) continue;
    const column = nodes[NODE_WORDS * node + COLUMN];
    const missingLeft = state.missingLeft[node];
    const words = setStarts[node + 1] - setStarts[node];
    const key = 2 * (words * slots.length + column) + missingLeft;
    if (!groups.get(key)?.splits.push(node)) groups.set(key, { column, missingLeft, words, splits: [node] });
  }
  return [...groups.values()];
}

/** Each distinct threshold, with its place in rising order. */
function rankThresholds({ threshold }: TreeEnsemble, { splits }: Group): Map<number, number> {
  const distinct = new Set<number>();
  for (const node of splits) distinct.add(threshold[node]);
  return new Map(Array.from(Float64Array.from(distinct).sort(), (cut, place) => [cut, place]));
}

const lineBytesOf = ({ splits }: Group): number => Math.ceil(splits.length / 8);
const levelBytesOf = (group: Group): number => (group.words > 0 ? (32 * group.words + 1) * lineBytesOf(group) : 0);

function writeLevelBits({ sets, setStarts }: TreeEnsemble, group: Group, bits: Uint8Array): void {
  const lineBytes = lineBytesOf(group);
  for (const [place, node] of group.splits.entries()) {
    for (let word = 0; word < group.words; word++) {
      for (let rest = sets[setStarts[node] + word]; rest !== 0; rest &= rest - 1) {
        const level = 32 * word + 31 - Math.clz32(rest & -rest);
        bits[level * lineBytes + (place >> 3)] |= 1 << (place & 7);
      }
    }
  }
}

type Tests = Pick<Walks['tables'], 'probes' | 'cuts' | 'levelBits' | 'outcomes'>;

/** Lays the tests out, and writes each split's into `nodes`. */
function placeTests(state: TreeEnsemble, groups: readonly Group[], nodes: Int32Array): Tests {
  const levelBits = new Uint8Array(groups.reduce((sum, group) => sum + levelBytesOf(group), VECTOR_BYTES));
  const cuts: number[] = [];
  const probes: number[] = [];
  let first = 1;
  let bitsUsed = 0;
  for (const group of groups) {
    const { column, missingLeft, words, splits } = group;
    const ranks = words > 0 ? undefined : rankThresholds(state, group);
    const count = ranks?.size ?? splits.length;
    probes.push(column, missingLeft, 32 * words, first, count, ranks ? cuts.length : bitsUsed);
    for (let at = 0; at < splits.length; at++)
      nodes[2 * splits[at] + 1] = first + (ranks?.get(state.threshold[splits[at]]) ?? at);
    if (ranks) for (const cut of ranks.keys()) cuts.push(cut);
    else writeLevelBits(state, group, levelBits.subarray(bitsUsed));
    first += count;
    bitsUsed += levelBytesOf(group);
  }
  return { probes: Int32Array.from(probes), cuts: Float64Array.from(cuts), levelBits, outcomes: first + VECTOR_BYTES };
}

export function walksOf(compiled: CompiledTrees): Walks {
  const { state } = compiled;
  const { feature, child, leafStarts } = state;
  const trees = state.treeWeights.length;
  const isPlain = hasPlainLeaves(state);
  const nodes = new Int32Array(2 * feature.length);
  const leaves = new Float64Array(feature.length);
  const ranges = new Int32Array(leaves.buffer);
  for (let tree = 0; tree < trees; tree++) {
    const root = state.roots[tree];
    for (let node = root; node < state.roots[tree + 1]; node++) {
      const isLeaf = feature[node] < 0;
      nodes[2 * node] = NODE_BYTES * (isLeaf ? node : root + child[node]);
      if (isLeaf && isPlain) leaves[node] = plainValueOf(compiled, node);
      if (isLeaf && !isPlain) {
        ranges[2 * node] = leafStarts[node];
        ranges[2 * node + 1] = leafStarts[node + 1];
      }
    }
  }
  // Spare lanes walk the first tree again.
  const roots = new Int32Array(LANES * Math.ceil(trees / LANES));
  roots.set(state.roots.subarray(0, trees).map((root) => NODE_BYTES * root));
  const groups = groupsOf(compiled);
  const tables = { nodes, leaves, roots, lists: roots.byteLength, ...placeTests(state, groups, nodes) };
  return { tables, probeCount: groups.length, isPlain };
}

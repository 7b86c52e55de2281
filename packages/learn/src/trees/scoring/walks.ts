// Trees laid out for walking with one row. A walk waits mostly for memory, so a node takes only eight bytes.
// Many splits share a threshold. Each distinct one is tested once for the row, and a split only looks its outcome up.
import { COLUMN, hasPlainLeaves, NODE_WORDS, plainValueOf, type CompiledTrees } from './compiled.js';

const NODE_BYTES = 8;

export interface Walks {
  /** The globals of assembly/tree-scores. */
  readonly tables: Readonly<{
    /**
     * A split is a link and a test. The link is the offset of its left child, which the right one follows, with bit 0
     * set if the left is a split too, and bit 1 if the right is. The test is a place in `cuts`, or the complement of
     * one in `setTests`. A leaf is its value if all are plain, and otherwise a range of leaf values.
     */
    nodes: Int32Array;
    roots: Int32Array;
    /** As `Thresholds` in assembly/tree-scores/row.ts: the splits that read one column and send gaps one way. */
    probes: Int32Array;
    cuts: Float64Array;
    /** As `SetTest` there. */
    setTests: Int32Array;
  }>;
  readonly probeCount: number;
  readonly isPlain: boolean;
}

/** For each column and side of its gaps, a number for each distinct threshold, in the order that they were met. */
type Groups = Map<number, Map<number, number>>;

/** Puts each group's thresholds in rising order. `places` says where each one went, by its number. */
function sortThresholds(groups: Groups, count: number): { probes: Int32Array; cuts: Float64Array; places: Int32Array } {
  const cuts = new Float64Array(count);
  const places = new Int32Array(count);
  const probes: number[] = [];
  let first = 0;
  for (const [key, numbers] of groups) {
    const sorted = Float64Array.from(numbers.keys()).sort();
    cuts.set(sorted, first);
    for (let at = 0; at < sorted.length; at++) places[numbers.get(sorted[at]) ?? 0] = first + at;
    probes.push(key >> 1, key & 1, first, sorted.length);
    first += sorted.length;
  }
  return { probes: Int32Array.from(probes), cuts, places };
}

export function walksOf(compiled: CompiledTrees): Walks {
  const { roots, feature, child, threshold, missingLeft, setStarts, leafStarts } = compiled.state;
  const isPlain = hasPlainLeaves(compiled.state);
  const nodes = new Int32Array(2 * feature.length);
  const values = new Float64Array(nodes.buffer);
  const groups: Groups = new Map();
  const setTests: number[][] = [];
  let count = 0;

  function testOf(node: number): number {
    const column = compiled.nodes[NODE_WORDS * node + COLUMN];
    const words = setStarts[node + 1] - setStarts[node];
    if (words > 0) return ~(setTests.push([column, missingLeft[node], setStarts[node], words]) - 1);
    const key = 2 * column + missingLeft[node];
    let numbers = groups.get(key);
    if (!numbers) groups.set(key, (numbers = new Map<number, number>()));
    let number = numbers.get(threshold[node]);
    if (number === undefined) numbers.set(threshold[node], (number = count++));
    return number;
  }

  const isSplit = (node: number): number => Number(feature[node] >= 0);
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    for (let node = roots[tree]; node < roots[tree + 1]; node++) {
      if (isSplit(node)) {
        const left = roots[tree] + child[node];
        nodes[2 * node] = NODE_BYTES * left + isSplit(left) + 2 * isSplit(left + 1);
        nodes[2 * node + 1] = testOf(node);
      } else if (isPlain) {
        values[node] = plainValueOf(compiled, node);
      } else {
        nodes[2 * node] = leafStarts[node];
        nodes[2 * node + 1] = leafStarts[node + 1];
      }
    }
  }
  const { probes, cuts, places } = sortThresholds(groups, count);
  for (let node = 0; node < feature.length; node++) {
    if (isSplit(node) && nodes[2 * node + 1] >= 0) nodes[2 * node + 1] = places[nodes[2 * node + 1]];
  }
  const tables = {
    nodes,
    roots: roots.slice(0, -1).map((root) => NODE_BYTES * root + isSplit(root)),
    probes,
    cuts,
    setTests: Int32Array.from(setTests.flat()),
  };
  return { tables, probeCount: groups.size, isPlain };
}

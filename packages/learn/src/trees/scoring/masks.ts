// A tree's top is its busiest splits, which have at most 32 exits. A split that sends a row right closes every exit
// on its left, and the row leaves by the first exit that stays open: Lucchese and others, "QuickScorer" (2015).
// So a column's value picks one line of a table, with a mask of open exits for each tree, and the lines are ANDed.
import { goesLeft, type TreeEnsemble } from '../ensemble.js';
import { COLUMN, NODE_WORDS, type CompiledTrees } from './compiled.js';

const EXITS = 32;
/** Beyond these, reading a line for each column is no quicker than walking, or takes too much memory. */
const MOST_PROBES = 128;
const MOST_BYTES = 2 ** 24;

/** A probe is a column, as the splits with thresholds or those with sets read it: `Probe` in assembly/tree-scores. */
export const PROBE_WORDS = 5;
export type MaskTables = Readonly<Record<'probes' | 'masks' | 'exits', Int32Array> & { cuts: Float64Array }>;

interface Split {
  readonly tree: number;
  readonly node: number;
  /** The exits that stay open when it sends a row right. */
  readonly mask: number;
}

/** A tree's exits from left to right, and the splits above them. */
function topOf({ roots, feature, child, cover, threshold }: TreeEnsemble, tree: number): [number[], Split[]] {
  const root = roots[tree];
  const exits = [root];
  while (exits.length < EXITS) {
    const open = exits.filter((node) => feature[node] >= 0 && !Number.isNaN(threshold[node]));
    if (open.length === 0) break;
    const busiest = open.reduce((best, node) => (cover[node] > cover[best] ? node : best));
    exits.splice(exits.indexOf(busiest), 1, root + child[busiest], root + child[busiest] + 1);
  }
  const splits: Split[] = [];
  let passed = 0;
  const exitsBelow = (node: number): number => {
    if (node === exits[passed]) return 1 << passed++;
    const left = exitsBelow(root + child[node]);
    splits.push({ tree, node, mask: ~left });
    return left | exitsBelow(root + child[node] + 1);
  };
  exitsBelow(root);
  return [exits, splits];
}

/** A line for each level, and a last one for any other value. */
function fillLevels(state: TreeEnsemble, splits: readonly Split[], lines: Int32Array, stride: number): void {
  const levels = lines.length / stride - 1;
  for (const { tree, node, mask } of splits) {
    for (let line = 0; line <= levels; line++) {
      if (!goesLeft(state, node, line < levels ? line : NaN)) lines[line * stride + tree] &= mask;
    }
  }
}

/** A line for each count of thresholds below the value, and a last one for a gap. */
function fillThresholds(
  state: TreeEnsemble,
  splits: readonly Split[],
  lines: Int32Array,
  stride: number,
  cuts: readonly number[],
): void {
  const places = new Map(cuts.map((cut, at) => [cut, at + 1]));
  const gaps = lines.length - stride;
  for (const { tree, node, mask } of splits) {
    lines[(places.get(state.threshold[node]) ?? 0) * stride + tree] &= mask;
    if (!goesLeft(state, node, NaN)) lines[gaps + tree] &= mask;
  }
  for (let at = stride; at < gaps; at++) lines[at] &= lines[at - stride];
}

/** The tables, unless they would not pay. */
export function maskTablesOf({ state, nodes }: CompiledTrees): MaskTables | undefined {
  const trees = state.treeWeights.length;
  const wordsOf = (node: number): number => state.setStarts[node + 1] - state.setStarts[node];
  const exits = new Int32Array(EXITS * trees);
  const groups = new Map<number, Split[]>();
  for (let tree = 0; tree < trees; tree++) {
    const [own, splits] = topOf(state, tree);
    exits.set(own, EXITS * tree);
    for (const split of splits) {
      const key = 2 * nodes[NODE_WORDS * split.node + COLUMN] + Number(wordsOf(split.node) > 0);
      if (!groups.get(key)?.push(split)) groups.set(key, [split]);
    }
    if (groups.size > MOST_PROBES) return undefined;
  }

  const stride = 16 * Math.ceil(trees / 16);
  let cutCount = 0;
  let lineCount = 0;
  const probes = Array.from(groups, ([key, splits]) => {
    const isSet = key % 2;
    const cuts = isSet ? [] : [...new Set(splits.map(({ node }) => state.threshold[node]))].sort((a, b) => a - b);
    const count = isSet ? 32 * splits.reduce((most, { node }) => Math.max(most, wordsOf(node)), 0) : cuts.length;
    const record = [key >> 1, isSet, count, cutCount, lineCount];
    const first = lineCount;
    cutCount += cuts.length;
    lineCount += count + (isSet ? 1 : 2);
    return { record, splits, cuts, first, end: lineCount };
  });
  if (4 * stride * lineCount > MOST_BYTES) return undefined;
  const masks = new Int32Array(stride * lineCount).fill(-1);
  for (const { splits, cuts, first, end } of probes) {
    const lines = masks.subarray(first * stride, end * stride);
    if (cuts.length === 0) fillLevels(state, splits, lines, stride);
    else fillThresholds(state, splits, lines, stride, cuts);
  }
  return {
    probes: Int32Array.from(probes.flatMap(({ record }) => record)),
    cuts: Float64Array.from(probes.flatMap(({ cuts }) => cuts)),
    masks,
    exits,
  };
}

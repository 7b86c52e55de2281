// For small trees, whose leaves are their exits. A split that sends a row right closes every exit on its left, and
// the row leaves by the first exit that stays open: Lucchese and others, "QuickScorer" (2015).
// So a column's value picks one line of a table, with a mask of open exits for each tree, and the lines are ANDed.
import { goesLeft, type TreeEnsemble } from '../ensemble.js';
import { COLUMN, hasPlainLeaves, NODE_WORDS, plainValueOf, type CompiledTrees } from './compiled.js';

/** The sizes that a mask can have. The narrowest that holds every tree's leaves is quickest. */
const MASK_BYTES = [1, 2, 4, 8];
const MOST_TABLE_BYTES = 2 ** 24;

export interface Masks {
  readonly maskBytes: number;
  readonly probeCount: number;
  /** The globals of assembly/tree-scores. A probe is a column, as the splits with thresholds or those with sets read it. */
  readonly tables: Readonly<{
    probes: Int32Array;
    cuts: Float64Array;
    masks: Uint8Array;
    /** The value of each tree's each exit. */
    exits: Float64Array;
  }>;
}

interface Split {
  readonly tree: number;
  readonly node: number;
  /** The exits on its left: from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
}

/** A tree's leaves from left to right, and its splits. */
function exitsOf({ roots, feature, child }: TreeEnsemble, tree: number): { exits: number[]; splits: Split[] } {
  const exits: number[] = [];
  const splits: Split[] = [];
  function visit(node: number): void {
    if (feature[node] < 0) {
      exits.push(node);
      return;
    }
    const first = exits.length;
    visit(roots[tree] + child[node]);
    splits.push({ tree, node, first, end: exits.length });
    visit(roots[tree] + child[node] + 1);
  }
  visit(roots[tree]);
  return { exits, splits };
}

/** One probe's lines. */
interface Lines {
  readonly bytes: Uint8Array;
  readonly lineBytes: number;
  readonly maskBytes: number;
}

function closeExits({ bytes, lineBytes, maskBytes }: Lines, line: number, { tree, first, end }: Split): void {
  for (let exit = first; exit < end; exit++)
    bytes[line * lineBytes + tree * maskBytes + (exit >> 3)] &= ~(1 << (exit & 7));
}

/** A line for each level, and a last one for any other value. */
function fillLevels(state: TreeEnsemble, splits: readonly Split[], lines: Lines): void {
  const levels = lines.bytes.length / lines.lineBytes - 1;
  for (const split of splits) {
    for (let line = 0; line <= levels; line++) {
      if (!goesLeft(state, split.node, line < levels ? line : NaN)) closeExits(lines, line, split);
    }
  }
}

/** A line for each count of thresholds below the value, and a last one for a gap. */
function fillThresholds(state: TreeEnsemble, splits: readonly Split[], lines: Lines, cuts: readonly number[]): void {
  const places = new Map(cuts.map((cut, at) => [cut, at + 1]));
  for (const split of splits) {
    closeExits(lines, places.get(state.threshold[split.node]) ?? 0, split);
    if (!goesLeft(state, split.node, NaN)) closeExits(lines, cuts.length + 1, split);
  }
  const stride = lines.lineBytes / 4;
  const words = new Int32Array(lines.bytes.buffer, lines.bytes.byteOffset, (cuts.length + 1) * stride);
  for (let at = stride; at < words.length; at++) words[at] &= words[at - stride];
}

function masksOfSize(compiled: CompiledTrees, maskBytes: number, mostBytesPerTree: number): Masks | undefined {
  const { state, nodes } = compiled;
  const { setStarts, threshold } = state;
  const trees = state.treeWeights.length;
  const wordsOf = (node: number): number => setStarts[node + 1] - setStarts[node];
  const exits = new Float64Array(8 * maskBytes * trees);
  const groups = new Map<number, Split[]>();
  for (let tree = 0; tree < trees; tree++) {
    const { exits: leaves, splits } = exitsOf(state, tree);
    for (const [at, leaf] of leaves.entries()) exits[8 * maskBytes * tree + at] = plainValueOf(compiled, leaf);
    for (const split of splits) {
      const key = 2 * nodes[NODE_WORDS * split.node + COLUMN] + Number(wordsOf(split.node) > 0);
      if (!groups.get(key)?.push(split)) groups.set(key, [split]);
    }
    if (groups.size * maskBytes > mostBytesPerTree) return undefined;
  }

  const lineBytes = maskLineBytes(trees, maskBytes);
  let cutCount = 0;
  let lineCount = 0;
  const probes = Array.from(groups, ([key, splits]) => {
    const isSet = key % 2;
    const cuts = isSet ? [] : [...new Set(splits.map(({ node }) => threshold[node]))].sort((a, b) => a - b);
    const count = isSet ? 32 * splits.reduce((most, { node }) => Math.max(most, wordsOf(node)), 0) : cuts.length;
    // As `Probe` in assembly/tree-scores/masks.ts.
    const record = [key >> 1, isSet, count, cutCount, lineCount];
    const first = lineCount;
    cutCount += cuts.length;
    lineCount += count + (isSet ? 1 : 2);
    return { record, splits, cuts, first, end: lineCount };
  });
  if (lineBytes * lineCount > MOST_TABLE_BYTES) return undefined;
  const masks = new Uint8Array(lineBytes * lineCount).fill(255);
  for (const { splits, cuts, first, end } of probes) {
    const lines = { bytes: masks.subarray(first * lineBytes, end * lineBytes), lineBytes, maskBytes };
    if (cuts.length === 0) fillLevels(state, splits, lines);
    else fillThresholds(state, splits, lines, cuts);
  }
  const tables = {
    probes: Int32Array.from(probes.flatMap(({ record }) => record)),
    cuts: Float64Array.from(probes.flatMap(({ cuts }) => cuts)),
    masks,
    exits,
  };
  return { maskBytes, probeCount: probes.length, tables };
}

/** The kernel reads a line 64 bytes at a time. */
export const maskLineBytes = (trees: number, maskBytes: number): number => 64 * Math.ceil((trees * maskBytes) / 64);

/** The tables, unless the trees do not suit them or a row would read more than `mostBytesPerTree` for each tree. */
export function masksOf(compiled: CompiledTrees, mostBytesPerTree: number): Masks | undefined {
  const { roots } = compiled.state;
  const mostNodes = roots.reduce((most, root, at) => Math.max(most, at > 0 ? root - roots[at - 1] : 0), 0);
  const maskBytes = MASK_BYTES.find((bytes) => mostNodes < 2 * 8 * bytes);
  return maskBytes && hasPlainLeaves(compiled.state) ? masksOfSize(compiled, maskBytes, mostBytesPerTree) : undefined;
}

// A tree's top is its busiest splits, which have a few exits. A split that sends a row right closes every exit on its
// left, and the row leaves by the first exit that stays open: Lucchese and others, "QuickScorer" (2015).
// So a column's value picks one line of a table, with a mask of open exits for each tree, and the lines are ANDed.
import { goesLeft, type TreeEnsemble } from '../ensemble.js';
import { COLUMN, NODE_WORDS, type CompiledTrees } from './compiled.js';

/** The sizes that a mask can have. The narrowest that holds every tree's leaves is quickest. */
const MASK_BYTES = [1, 2, 4, 8];
/** The size for trees that are too large for any: they are walked from their exits on. */
const TOP_MASK_BYTES = 4;
/** Reading more bytes of masks than this for each tree is no quicker than walking it. */
const MOST_BYTES_PER_TREE = 512;
const MOST_TABLE_BYTES = 2 ** 24;

export interface Masks {
  readonly maskBytes: number;
  readonly probeCount: number;
  /** The globals of assembly/tree-scores. A probe is a column, as the splits with thresholds or those with sets read it. */
  readonly tables: Readonly<{
    probes: Int32Array;
    cuts: Float64Array;
    masks: Uint8Array;
    exits: Int32Array | Float64Array;
  }>;
  /** Whether every exit is a leaf of one value. `exits` then holds those values, and otherwise the nodes. */
  readonly isComplete: boolean;
}

interface Split {
  readonly tree: number;
  readonly node: number;
  /** The exits on its left: from `first` up to `end`. */
  readonly first: number;
  readonly end: number;
}

/** At most `most` exits of a tree from left to right, and the splits above them. */
function topOf(state: TreeEnsemble, tree: number, most: number): { exits: number[]; splits: Split[] } {
  const { feature, child, cover } = state;
  const root = state.roots[tree];
  const exits = [root];
  while (exits.length < most) {
    let busiest = -1;
    for (const node of exits) if (feature[node] >= 0 && (busiest < 0 || cover[node] > cover[busiest])) busiest = node;
    if (busiest < 0) break;
    exits.splice(exits.indexOf(busiest), 1, root + child[busiest], root + child[busiest] + 1);
  }
  const splits: Split[] = [];
  /** Takes the first exit below the node, and returns the one after its last. */
  function visit(node: number, first: number): number {
    if (node === exits[first]) return first + 1;
    const end = visit(root + child[node], first);
    splits.push({ tree, node, first, end });
    return visit(root + child[node] + 1, end);
  }
  visit(root, 0);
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

/** Whether each leaf has at most one value, for the output whose turn its tree is. */
function hasPlainLeaves({ roots, leafStarts, leafOutputs, numOutputs }: TreeEnsemble): boolean {
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    const outputs = leafOutputs.subarray(leafStarts[roots[tree]], leafStarts[roots[tree + 1]]);
    if (outputs.some((output) => output !== tree % numOutputs)) return false;
  }
  return leafStarts.every((start, node) => node === 0 || start - leafStarts[node - 1] <= 1);
}

function masksOfSize({ state, nodes, leafValues }: CompiledTrees, maskBytes: number): Masks | undefined {
  const { feature, leafStarts, setStarts, threshold } = state;
  const trees = state.treeWeights.length;
  const wordsOf = (node: number): number => setStarts[node + 1] - setStarts[node];
  const exits = new Int32Array(8 * maskBytes * trees);
  const groups = new Map<number, Split[]>();
  let reachesLeaves = true;
  for (let tree = 0; tree < trees; tree++) {
    const top = topOf(state, tree, 8 * maskBytes);
    exits.set(top.exits, 8 * maskBytes * tree);
    reachesLeaves &&= top.exits.every((node) => feature[node] < 0);
    for (const split of top.splits) {
      const key = 2 * nodes[NODE_WORDS * split.node + COLUMN] + Number(wordsOf(split.node) > 0);
      if (!groups.get(key)?.push(split)) groups.set(key, [split]);
    }
    if (groups.size * maskBytes > MOST_BYTES_PER_TREE) return undefined;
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
  const isComplete = reachesLeaves && hasPlainLeaves(state);
  const valueOf = (node: number): number =>
    leafStarts[node + 1] > leafStarts[node] ? leafValues[leafStarts[node]] : 0;
  const tables = {
    probes: Int32Array.from(probes.flatMap(({ record }) => record)),
    cuts: Float64Array.from(probes.flatMap(({ cuts }) => cuts)),
    masks,
    exits: isComplete ? new Float64Array(exits).map(valueOf) : exits,
  };
  return { maskBytes, probeCount: probes.length, tables, isComplete };
}

/** The kernel reads a line 64 bytes at a time. */
export const maskLineBytes = (trees: number, maskBytes: number): number => 64 * Math.ceil((trees * maskBytes) / 64);

/** The tables, unless they would not pay. */
export function masksOf(compiled: CompiledTrees): Masks | undefined {
  const { roots } = compiled.state;
  const mostNodes = roots.reduce((most, root, at) => Math.max(most, at > 0 ? root - roots[at - 1] : 0), 0);
  const fitting = MASK_BYTES.find((bytes) => mostNodes < 2 * 8 * bytes) ?? TOP_MASK_BYTES;
  const masks = masksOfSize(compiled, fitting);
  return masks ?? (fitting > TOP_MASK_BYTES ? masksOfSize(compiled, TOP_MASK_BYTES) : undefined);
}

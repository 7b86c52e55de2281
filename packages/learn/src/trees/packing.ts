// An ensemble as a model file holds it. What follows from the rest is left out: where children lie, the covers of
// splits, and the entries that only the other kind of node uses. docs/reference/model-format.md describes it.
import { float64Array, int32Array, type StatePacking } from '@autopipe/core';
import * as z from 'zod';
import type { TreeEnsemble } from './ensemble.js';

const bytes = z.instanceof(Uint8Array);
const packedNodes = z.object({
  isSplit: bytes,
  // These have an entry for each split.
  feature: int32Array,
  /** The threshold's place among those of its feature. */
  cut: int32Array,
  missingLeft: bytes,
  gain: float64Array,
  setWords: int32Array,
  /** The distinct thresholds of each feature that a split reads, in the order that the features are first read. */
  cuts: float64Array,
  cutCounts: int32Array,
  // These have an entry for each leaf.
  cover: float64Array,
  valueCounts: int32Array,
  /** For each leaf value: its output, less that of its tree where trees take turns. */
  outputs: z.instanceof(Uint16Array),
});

type PackedNodes = z.output<typeof packedNodes>;
type Nodes = Pick<
  TreeEnsemble,
  | 'roots'
  | 'feature'
  | 'child'
  | 'threshold'
  | 'missingLeft'
  | 'cover'
  | 'gain'
  | 'setStarts'
  | 'leafStarts'
  | 'leafOutputs'
>;
type OutputLayout = Pick<TreeEnsemble, 'link' | 'numOutputs'>;

const outputOfTree = ({ link, numOutputs }: OutputLayout, tree: number): number =>
  link === 'softmax' ? tree % numOutputs : 0;

function packThresholds(feature: Int32Array, threshold: Float64Array): Pick<PackedNodes, 'cut' | 'cuts' | 'cutCounts'> {
  const places = new Map<number, Map<number, number>>();
  const cut = new Int32Array(feature.length);
  for (let at = 0; at < feature.length; at++) {
    let known = places.get(feature[at]);
    if (!known) places.set(feature[at], (known = new Map<number, number>()));
    let place = known.get(threshold[at]);
    if (place === undefined) known.set(threshold[at], (place = known.size));
    cut[at] = place;
  }
  const lists = Array.from(places.values(), (known) => [...known.keys()]);
  return { cut, cuts: Float64Array.from(lists.flat()), cutCounts: Int32Array.from(lists, ({ length }) => length) };
}

function packNodes(state: TreeEnsemble): PackedNodes {
  const { roots, setStarts, leafStarts } = state;
  const splits = (state.feature.length - state.treeWeights.length) / 2;
  const leaves = state.feature.length - splits;
  const isSplit = new Uint8Array(splits + leaves);
  const feature = new Int32Array(splits);
  const threshold = new Float64Array(splits);
  const missingLeft = new Uint8Array(splits);
  const gain = new Float64Array(splits);
  const setWords = new Int32Array(splits);
  const cover = new Float64Array(leaves);
  const valueCounts = new Int32Array(leaves);
  const outputs = state.leafOutputs.slice();
  let split = 0;
  let leaf = 0;
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    for (let node = roots[tree]; node < roots[tree + 1]; node++) {
      if (state.feature[node] < 0) {
        cover[leaf] = state.cover[node];
        valueCounts[leaf++] = leafStarts[node + 1] - leafStarts[node];
        for (let at = leafStarts[node]; at < leafStarts[node + 1]; at++) outputs[at] -= outputOfTree(state, tree);
        continue;
      }
      isSplit[node] = 1;
      feature[split] = state.feature[node];
      threshold[split] = state.threshold[node];
      missingLeft[split] = state.missingLeft[node];
      gain[split] = state.gain[node];
      setWords[split++] = setStarts[node + 1] - setStarts[node];
    }
  }
  const thresholds = packThresholds(feature, threshold);
  return { isSplit, feature, ...thresholds, missingLeft, gain, setWords, cover, valueCounts, outputs };
}

/** Each split's threshold. One that the lists lack is NaN, which no valid ensemble has. */
function unpackThresholds({ feature, cut, cuts, cutCounts }: PackedNodes): Float64Array {
  const lists = new Map<number, Float64Array>();
  const threshold = new Float64Array(feature.length);
  let used = 0;
  for (let at = 0; at < feature.length; at++) {
    let list = lists.get(feature[at]);
    if (!list) lists.set(feature[at], (list = cuts.subarray(used, (used += cutCounts[lists.size]))));
    threshold[at] = list[cut[at]];
  }
  return threshold;
}

function checkLengths({ isSplit, feature, cut, missingLeft, gain, setWords, cover, valueCounts }: PackedNodes): void {
  let splits = 0;
  for (let node = 0; node < isSplit.length; node++) if (isSplit[node] !== 0) splits++;
  const fitsSplits = [feature, cut, missingLeft, gain, setWords].every(({ length }) => length === splits);
  const fitsLeaves = [cover, valueCounts].every(({ length }) => length === isSplit.length - splits);
  if (!fitsSplits || !fitsLeaves) throw new Error('the arrays of its nodes differ in length');
}

/** Nodes come level by level, so a tree's k-th split, from 0, has its children at 2k + 1 and 2k + 2. */
function unpackNodes(packed: PackedNodes, layout: OutputLayout): Nodes {
  checkLengths(packed);
  const count = packed.isSplit.length;
  const thresholds = unpackThresholds(packed);
  const roots = [0];
  const feature = new Int32Array(count).fill(-1);
  const child = new Int32Array(count);
  const threshold = new Float64Array(count);
  const missingLeft = new Uint8Array(count);
  const cover = new Float64Array(count);
  const gain = new Float64Array(count);
  const setStarts = new Int32Array(count + 1);
  const leafStarts = new Int32Array(count + 1);
  const leafOutputs = packed.outputs.slice();
  let root = 0;
  let size = 1;
  for (let node = 0, split = 0; node < count; node++) {
    setStarts[node + 1] = setStarts[node];
    leafStarts[node + 1] = leafStarts[node];
    if (packed.isSplit[node] !== 0) {
      feature[node] = packed.feature[split];
      child[node] = size;
      threshold[node] = thresholds[split];
      missingLeft[node] = packed.missingLeft[split];
      gain[node] = packed.gain[split];
      setStarts[node + 1] += packed.setWords[split++];
      size += 2;
      continue;
    }
    const values = packed.valueCounts[node - split];
    if (values < 0 || leafStarts[node] + values > leafOutputs.length) throw new Error('a leaf lacks its values');
    cover[node] = packed.cover[node - split];
    leafStarts[node + 1] += values;
    for (let at = leafStarts[node]; at < leafStarts[node + 1]; at++)
      leafOutputs[at] += outputOfTree(layout, roots.length - 1);
    if (node + 1 < root + size) continue;
    for (let at = node; at >= root; at--)
      if (child[at] > 0) cover[at] = cover[root + child[at]] + cover[root + child[at] + 1];
    root = node + 1;
    roots.push(root);
    size = 1;
  }
  const perNode = { feature, child, threshold, missingLeft, cover, gain, setStarts, leafStarts };
  return { roots: Int32Array.from(roots), ...perNode, leafOutputs };
}

/** Bit for bit, so that 0 is not taken for −0. */
function areSame(a: ArrayBufferView, b: ArrayBufferView): boolean {
  const Words = a.byteLength % 4 === 0 && a.byteOffset % 4 === 0 && b.byteOffset % 4 === 0 ? Int32Array : Uint8Array;
  const wordsOf = (view: ArrayBufferView): Int32Array | Uint8Array =>
    new Words(view.buffer as ArrayBuffer, view.byteOffset, view.byteLength / Words.BYTES_PER_ELEMENT);
  if (a.byteLength !== b.byteLength) return false;
  const first = wordsOf(a);
  const second = wordsOf(b);
  for (let at = 0; at < first.length; at++) if (first[at] !== second[at]) return false;
  return true;
}

export const ensemblePacking: StatePacking<TreeEnsemble> = {
  /** Trees from elsewhere may lie in another order, or have covers that are not sums. Those are left as they are. */
  pack(state) {
    const nodes = packNodes(state);
    const restored = unpackNodes(nodes, state);
    const names = Object.keys(restored) as (keyof Nodes)[];
    if (!names.every((name) => areSame(restored[name], state[name]))) return undefined;
    return { ...Object.fromEntries(Object.entries(state).filter(([name]) => !(name in restored))), nodes };
  },
  unpack(packed) {
    const { nodes, ...rest } = packed as Omit<TreeEnsemble, keyof Nodes> & { nodes: unknown };
    const checked = packedNodes.safeParse(nodes, { jitless: true });
    if (!checked.success) throw new Error('an array of its nodes is missing');
    return { ...rest, ...unpackNodes(checked.data, rest) };
  },
};

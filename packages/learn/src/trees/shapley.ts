// TreeSHAP: Lundberg, Erion and Lee, "Consistent individualized feature attribution for tree ensembles" (2018).
//
// A leaf's share of the prediction is a product, over the features on its path, of `hot` (1 if the row follows the
// path there) for a known feature and `cold` (the share of cover that follows it) for an unknown one. Feature i's
// Shapley value of such a product is (hotᵢ − coldᵢ) ∫₀¹ Π_{j≠i} (t·hotⱼ + (1 − t)·coldⱼ) dt: Owen, "Multilinear
// extensions of games" (1972). The integrand is a polynomial, so Gauss-Legendre quadrature gives it exactly, and
// products at its few points can be carried down the tree and summed back up in one walk.
import { denseVector, type Contributions, type VectorColumn } from '@autopipe/core';
import { memoize } from '@autopipe/core/internal';
import { contributionScales } from '../objectives/links.js';
import { setGlobals } from '../webassembly.js';
import type { TreeEnsemble, TreeLink } from './ensemble.js';
import { gaussLegendre } from './quadrature.js';
import { writeBlock } from './scoring/blocks.js';
import { COLUMN, compileTrees, NODE_WORDS, type CompiledTrees } from './scoring/compiled.js';
import { createScorer, loadTrees } from './scoring/kernel.js';

/** Rows that go down a tree together. More share the work that is the same for all, and fewer stay in cache. */
const BLOCK_ROWS = 64;

/** What does not depend on the row. */
interface Expectations {
  /** By node: its share of its parent's cover, and bit `k % 32` if a leaf below it feeds output `k`. */
  readonly shares: Float64Array;
  readonly feeds: Int32Array;
  /** On the explained scale. */
  readonly leafValues: Float64Array;
  readonly base: Float64Array;
  /** By tree: how many points integrate it exactly. The kernel takes them in pairs. */
  readonly pointCounts: Int32Array;
  readonly depth: number;
}

function expectationsOf({ state, nodes, slots }: CompiledTrees): Expectations {
  const { link, roots, child, cover, leafStarts, leafOutputs, treeWeights } = state;
  const totalWeight = treeWeights.reduce((sum, weight) => sum + weight, 0);
  const scale = link === 'votes' ? 1 / totalWeight : 1 + Number(link === 'logistic');
  const shares = new Float64Array(child.length);
  const feeds = new Int32Array(child.length);
  const leafValues = new Float64Array(state.leafValues.length);
  const base = state.base.map((value) => scale * value);
  const pointCounts = new Int32Array(treeWeights.length);
  const timesOnPath = new Uint8Array(slots.length);
  let deepest = 0;

  function visitLeaf(tree: number, node: number, reach: number): void {
    let total = link === 'votes' ? 0 : 1;
    if (link === 'votes')
      for (let at = leafStarts[node]; at < leafStarts[node + 1]; at++) total += state.leafValues[at];
    for (let at = leafStarts[node]; at < leafStarts[node + 1]; at++) {
      leafValues[at] = (scale * treeWeights[tree] * state.leafValues[at]) / total;
      base[leafOutputs[at]] += reach * leafValues[at];
      feeds[node] |= 1 << leafOutputs[at];
    }
  }

  function visit(tree: number, node: number, reach: number, depth: number, columns: number): void {
    const column = nodes[NODE_WORDS * node + COLUMN];
    if (column < 0) {
      deepest = Math.max(deepest, depth);
      pointCounts[tree] = Math.max(pointCounts[tree], 2 * Math.ceil(columns / 4));
      visitLeaf(tree, node, reach);
      return;
    }
    const left = roots[tree] + child[node];
    const total = cover[left] + cover[left + 1];
    const isNew = timesOnPath[column]++ === 0;
    for (let side = left; side <= left + 1; side++) {
      shares[side] = total > 0 ? cover[side] / total : 0.5;
      visit(tree, side, reach * shares[side], depth + 1, columns + Number(isNew));
      feeds[node] |= feeds[side];
    }
    timesOnPath[column]--;
  }

  for (const tree of treeWeights.keys()) visit(tree, roots[tree], 1, 0, 0);
  return { shares, feeds, leafValues, base, pointCounts, depth: deepest };
}

interface Explainer {
  readonly base: Float64Array;
  /** The rows' values of the compiled columns, each column `BLOCK_ROWS` long. */
  readonly block: Float64Array;
  /** The Shapley values of the block's first rows for one output, laid out as the block is. */
  readonly explain: (output: number, rows: number) => Float64Array;
}

const explainerOf = memoize((state: TreeEnsemble): Explainer => {
  const compiled = compileTrees(state);
  const { shares, feeds, leafValues, base, pointCounts, depth } = expectationsOf(compiled);
  const columns = compiled.slots.length;
  const counts = [...new Set(pointCounts)];
  const rules = counts.map(gaussLegendre);
  // As `productsOf` and its like lay a level out in assembly/tree-scores/shapley.ts.
  const levelBytes = 8 * Math.max(0, ...counts) * (6 + 2 * BLOCK_ROWS) + 2 * BLOCK_ROWS;
  const scorer = createScorer();
  const { block, addresses } = loadTrees(scorer, compiled, BLOCK_ROWS, {
    leafValues,
    shares,
    feeds,
    cold: new Float64Array(columns).fill(1),
    hot: new Uint8Array(8 * BLOCK_ROWS * columns).fill(1),
    found: 8 * BLOCK_ROWS * columns,
    levels: levelBytes * (depth + 1),
    lists: Float64Array.from(rules.flatMap((rule) => [...rule])),
  });
  setGlobals(scorer.kernel, { levelBytes });
  const ruleAt = new Map<number, number>();
  let address = addresses.lists;
  for (const [at, count] of counts.entries()) {
    ruleAt.set(count, address);
    address += rules[at].byteLength;
  }
  const treeRules = pointCounts.map((count) => ruleAt.get(count) ?? 0);
  const found = new Float64Array(block.buffer, addresses.found, block.length);
  function explain(output: number, rows: number): Float64Array {
    found.fill(0);
    for (let tree = 0; tree < pointCounts.length; tree++) {
      scorer.kernel.explainTree(state.roots[tree], output, rows, treeRules[tree], pointCounts[tree]);
    }
    return found;
  }
  return { base, block, explain };
});

interface ValuesColumn {
  readonly values: VectorColumn;
  /** Takes what `explain` found for the rows from `from` up to `to`. */
  readonly write: (found: Float64Array, from: number, to: number) => void;
}

/** Sparse features give sparse values, with an entry for each slot that some split reads. */
function valuesColumn({ length, size, layout }: VectorColumn, slots: Int32Array): ValuesColumn {
  if (layout === 'dense') {
    const values = denseVector(length, size);
    const write = (found: Float64Array, from: number, to: number): void =>
      slots.forEach((slot, column) =>
        values.slots[slot].set(found.subarray(column * BLOCK_ROWS, column * BLOCK_ROWS + to - from), from),
      );
    return { values, write };
  }
  const rising = Int32Array.from(slots.keys()).sort((a, b) => slots[a] - slots[b]);
  const offsets = Int32Array.from({ length: length + 1 }, (_, row) => row * slots.length);
  const indices = new Int32Array(length * slots.length);
  const values = new Float64Array(length * slots.length);
  function write(found: Float64Array, from: number, to: number): void {
    for (let row = from; row < to; row++) {
      for (let at = 0; at < rising.length; at++) {
        indices[offsets[row] + at] = slots[rising[at]];
        values[offsets[row] + at] = found[rising[at] * BLOCK_ROWS + row - from];
      }
    }
  }
  return { values: { type: 'vector', layout, length, size, offsets, indices, values, validity: null }, write };
}

const SCALES: Readonly<Record<TreeLink, Contributions['scale']>> = {
  ...contributionScales,
  sigmoid: 'logOdds',
  votes: 'probability',
};

export function shapleyValues(state: TreeEnsemble, features: VectorColumn): Contributions {
  const compiled = compileTrees(state);
  const { base, block, explain } = explainerOf(state);
  const shown = state.numOutputs === 2 ? [1] : [...base.keys()];
  const outputs = shown.map((output) => ({ output, ...valuesColumn(features, compiled.slots) }));
  for (let from = 0; from < features.length; from += BLOCK_ROWS) {
    const to = Math.min(features.length, from + BLOCK_ROWS);
    if (features.layout === 'sparse') block.fill(0);
    writeBlock(compiled, features, from, to, block, BLOCK_ROWS);
    for (const { output, write } of outputs) write(explain(output, to - from), from, to);
  }
  return { scale: SCALES[state.link], outputs: outputs.map(({ output, values }) => ({ base: base[output], values })) };
}

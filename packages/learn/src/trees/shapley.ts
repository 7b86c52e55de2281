// TreeSHAP: Lundberg, Erion and Lee, "Consistent individualized feature attribution for tree ensembles" (2018).
//
// A leaf's share of the prediction is a product, over the features on its path, of `hot` (1 if the row follows the
// path there) for a known feature and `cold` (the share of cover that follows it) for an unknown one. Feature i's
// Shapley value of such a product is (hotᵢ − coldᵢ) ∫₀¹ Π_{j≠i} (t·hotⱼ + (1 − t)·coldⱼ) dt: Owen, "Multilinear
// extensions of games" (1972). The integrand is a polynomial, so Gauss-Legendre quadrature gives it exactly, and
// products at its few points can be carried down the tree and summed back up in one walk.
import { AutopipeError, denseVector, type Contributions, type VectorColumn } from '@autopipe/core';
import { goesLeft, MAX_DEPTH, type TreeEnsemble, type TreeLink } from './ensemble.js';
import { COLUMN, NODE_WORDS, planOf } from './scoring/plan.js';
import { rowReader } from './scoring/rows.js';

/** Points and weights on (0, 1) that integrate any polynomial of degree below `2 * count`. */
function gaussLegendre(count: number): { points: Float64Array; weights: Float64Array } {
  const points = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let at = 0; at < count; at++) {
    let x = Math.cos((Math.PI * (at + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let step = 0; step < 8; step++) {
      let value = x;
      let previous = 1;
      for (let n = 2; n <= count; n++) [value, previous] = [((2 * n - 1) * x * value - (n - 1) * previous) / n, value];
      slope = (count * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    points[at] = (1 + x) / 2;
    weights[at] = 1 / ((1 - x * x) * slope * slope);
  }
  return { points, weights };
}

/** What does not depend on the row: each node's share of its parent's cover, and leaf values on the explained scale. */
function prepare(state: TreeEnsemble): {
  shares: Float64Array;
  values: Float64Array;
  base: Float64Array;
  depth: number;
} {
  const { link, roots, feature, cover, leafStarts, treeWeights } = state;
  const scale =
    link === 'logistic' ? 2 : link === 'votes' ? 1 / treeWeights.reduce((sum, weight) => sum + weight, 0) : 1;
  const shares = new Float64Array(feature.length);
  const reach = new Float64Array(feature.length);
  const depths = new Uint8Array(feature.length);
  const values = state.leafValues.slice();
  const base = state.base.map((value) => scale * value);
  treeWeights.forEach((weight, tree) => {
    reach[roots[tree]] = 1;
    for (let node = roots[tree]; node < roots[tree + 1]; node++) {
      if (feature[node] < 0) {
        const own = values.subarray(leafStarts[node], leafStarts[node + 1]);
        const total = link === 'votes' ? own.reduce((sum, value) => sum + value, 0) : 1;
        own.forEach((value, at) => {
          own[at] = (scale * weight * value) / total;
          base[state.leafOutputs[leafStarts[node] + at]] += reach[node] * own[at];
        });
        continue;
      }
      const left = roots[tree] + state.child[node];
      const total = cover[left] + cover[left + 1];
      for (const side of [left, left + 1]) {
        shares[side] = total > 0 ? cover[side] / total : 0.5;
        reach[side] = reach[node] * shares[side];
        depths[side] = depths[node] + 1;
      }
    }
  });
  return { shares, values, base, depth: depths.reduce((most, depth) => Math.max(most, depth), 0) };
}

/** Returns a function that adds a row's Shapley values to `found`, which has the plan's columns for each output. */
function explainer(
  state: TreeEnsemble,
  row: Float64Array,
  found: Float64Array,
): { base: Float64Array; explain: () => void } {
  const { link, roots, child, leafStarts, leafOutputs } = state;
  const { nodes } = planOf(state);
  const { shares, values, base, depth } = prepare(state);
  const size = Math.max(1, Math.ceil(Math.min(depth, row.length) / 2));
  const { points, weights } = gaussLegendre(size);
  // A voting tree feeds every output, and any other tree only one.
  const width = link === 'votes' ? state.numOutputs : 1;
  const products = new Float64Array((MAX_DEPTH + 1) * size).fill(1, 0, size);
  const sums = new Float64Array((depth + 1) * width * size);
  const changes = new Float64Array((depth + 1) * size);
  const hot = new Float64Array(row.length).fill(1);
  const cold = new Float64Array(row.length).fill(1);

  /** Leaves in `sums`, at `level`, the sum over the node's leaves of value × product, at each point. */
  function visit(node: number, level: number, root: number, output: number): void {
    const here = level * size;
    const below = (level + 1) * size;
    const own = level * width * size;
    for (let at = own; at < own + width * size; at++) sums[at] = 0;
    const column = nodes[NODE_WORDS * node + COLUMN];
    if (column < 0) {
      for (let entry = leafStarts[node]; entry < leafStarts[node + 1]; entry++) {
        const first = own + (width > 1 ? leafOutputs[entry] * size : 0);
        for (let at = 0; at < size; at++) sums[first + at] += values[entry] * products[here + at];
      }
      return;
    }
    const left = root + child[node];
    const taken = goesLeft(state, node, row[column]) ? left : left + 1;
    const wasHot = hot[column];
    const wasCold = cold[column];
    for (let side = left; side <= left + 1; side++) {
      const isHot = (hot[column] = side === taken ? wasHot : 0);
      const isCold = (cold[column] = wasCold * shares[side]);
      if (isHot === 0 && isCold < 1e-300) continue;
      for (let at = 0; at < size; at++) {
        const before = 1 / (wasCold + points[at] * (wasHot - wasCold));
        const factor = isCold + points[at] * (isHot - isCold);
        products[below + at] = products[here + at] * factor * before;
        // A feature that was met higher up has been credited for these leaves already, with its earlier factor.
        changes[here + at] = weights[at] * ((isHot - isCold) / factor - (wasHot - wasCold) * before);
      }
      visit(side, level + 1, root, output);
      for (let k = 0; k < width; k++) {
        let credit = 0;
        for (let at = 0; at < size; at++) {
          const sum = sums[own + (width + k) * size + at];
          sums[own + k * size + at] += sum;
          credit += sum * changes[here + at];
        }
        found[(output + k) * row.length + column] += credit;
      }
    }
    hot[column] = wasHot;
    cold[column] = wasCold;
  }

  const explain = (): void => {
    for (let tree = 0; tree + 1 < roots.length; tree++)
      visit(roots[tree], 0, roots[tree], link === 'softmax' ? tree % state.numOutputs : 0);
  };
  return { base, explain };
}

/** Sparse features give sparse values, with an entry for each slot that some split reads. */
function valuesColumn(
  features: VectorColumn,
  slots: Int32Array,
): { values: VectorColumn; write: (row: number, found: Float64Array) => void } {
  const { length, size } = features;
  if (features.layout === 'dense') {
    const values = denseVector(length, size);
    return {
      values,
      write: (row, found) => slots.forEach((slot, column) => (values.slots[slot][row] = found[column])),
    };
  }
  const rising = Int32Array.from(slots.keys()).sort((a, b) => slots[a] - slots[b]);
  const offsets = Int32Array.from({ length: length + 1 }, (_, row) => row * slots.length);
  const indices = new Int32Array(length * slots.length);
  const values = new Float64Array(length * slots.length);
  const write = (row: number, found: Float64Array): void =>
    rising.forEach((column, at) => {
      indices[offsets[row] + at] = slots[column];
      values[offsets[row] + at] = found[column];
    });
  return {
    values: { type: 'vector', layout: 'sparse', length, size, offsets, indices, values, validity: null },
    write,
  };
}

const SCALES: Readonly<Record<TreeLink, Contributions['scale']>> = {
  identity: 'value',
  exp: 'log',
  sigmoid: 'logOdds',
  votes: 'probability',
  logistic: 'logOdds',
  softmax: 'logOdds',
};

export function shapleyValues(state: TreeEnsemble, features: VectorColumn): Contributions {
  if (features.size !== state.numFeatures) {
    throw new AutopipeError(
      'type-mismatch',
      `The features have ${features.size} slots, but the model was trained on ${state.numFeatures}.`,
    );
  }
  const plan = planOf(state);
  const columns = plan.slots.length;
  const row = new Float64Array(columns);
  const found = new Float64Array(state.numOutputs * columns);
  const read = rowReader(plan, features, row);
  const { base, explain } = explainer(state, row, found);
  const shown = state.numOutputs === 2 ? [1] : [...base.keys()];
  const outputs = shown.map((output) => ({ output, ...valuesColumn(features, plan.slots) }));
  for (let at = 0; at < features.length; at++) {
    read(at);
    found.fill(0);
    explain();
    for (const { output, write } of outputs) write(at, found.subarray(output * columns));
  }
  return {
    scale: SCALES[state.link],
    outputs: outputs.map(({ output, values }) => ({ base: base[output], values })),
  };
}

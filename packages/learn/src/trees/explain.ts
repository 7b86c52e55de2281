// What a fitted tree learner can say about itself.
import type { Contributions, Input, Row, VectorColumn } from '@autopipe/core';
import { checkWidth } from '../contract.js';
import type { TreeEnsemble } from './ensemble.js';
import { shapleyValues } from './shapley.js';

/** One row for each tree. */
function learned({ roots, feature, child, gain, treeWeights, link, numOutputs }: TreeEnsemble): Row[] {
  const depths = new Uint8Array(feature.length);
  return Array.from(treeWeights, (weight, tree) => {
    let depth = 0;
    let total = 0;
    for (let node = roots[tree]; node < roots[tree + 1]; node++) {
      depth = Math.max(depth, depths[node]);
      if (feature[node] < 0) continue;
      depths.fill(depths[node] + 1, roots[tree] + child[node], roots[tree] + child[node] + 2);
      total += gain[node];
    }
    const leaves = (roots[tree + 1] - roots[tree] + 1) / 2;
    return { tree, ...(link === 'softmax' && { class: tree % numOutputs }), weight, leaves, depth, gain: total };
  });
}

/** Each slot's share of the gain of all splits. All are 0 when there is no split. */
function importances({ numFeatures, feature, gain }: TreeEnsemble): Float64Array {
  const gains = new Float64Array(numFeatures);
  for (let node = 0; node < feature.length; node++)
    if (feature[node] >= 0 && gain[node] > 0) gains[feature[node]] += gain[node];
  const total = gains.reduce((sum, value) => sum + value, 0);
  return total > 0 ? gains.map((value) => value / total) : gains;
}

export const explanations = {
  learned,
  importances,
  contributions({ features }: { readonly features: Input<VectorColumn> }, state: TreeEnsemble): Contributions {
    checkWidth(features, state.numFeatures);
    return shapleyValues(state, features);
  },
};

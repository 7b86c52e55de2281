// One of XGBoost's trees. It compares and adds in float32, and sends a split's categories right.
import type { TreeNode } from '@autopipe/learn/internal';
import { damaged, unsupported, type Tree } from '../booster.js';
import { lastDoubleRoundingBelow } from '../floats.js';
import type { SavedTree } from './document.js';

const NO_CHILD = -1;

/** The categories of each categorical split, by its node. */
export const categorySets = (tree: SavedTree): Map<number, number[]> =>
  new Map(
    tree.categories_nodes.map((node, at) => {
      const start = tree.categories_segments[at];
      return [node, tree.categories.slice(start, start + tree.categories_sizes[at])];
    }),
  );

/** JSON has the fewest digits that name a float32, and null for NaN. */
const float32 = (value: number | null): number => Math.fround(value ?? NaN);

/**
 * A split may send gaps one way and unlisted categories the other, so a categorical feature's gaps are given a code of
 * their own: `gapCodes[feature]`. `weight` is DART's.
 */
export function readTree(tree: SavedTree, gapCodes: ReadonlyMap<number, number>, weight: number): Tree {
  if (tree.tree_param.size_leaf_vector > 1) {
    throw unsupported('XGBoost', 'has leaves with several values (multi_output_tree), which Autopipe cannot score.');
  }
  const { left_children: lefts, right_children: rights, split_indices: features, split_conditions: values } = tree;
  const lists = [rights, features, values, tree.default_left, tree.sum_hessian, tree.loss_changes];
  if (lists.some(({ length }) => length !== lefts.length)) throw damaged('XGBoost', "a tree's lists differ in length");
  const sets = categorySets(tree);
  return lefts.map((left, node): TreeNode => {
    const cover = float32(tree.sum_hessian[node]);
    if (left === NO_CHILD) return { cover, values: [Math.fround(weight * float32(values[node]))] };
    const feature = features[node];
    const split = { cover, feature, gain: tree.loss_changes[node], left, right: rights[node] };
    const gapsGoLeft = Boolean(tree.default_left[node]);
    const set = sets.get(node);
    const gapCode = gapCodes.get(feature);
    if (set && gapCode !== undefined) {
      return { ...split, missingLeft: true, categories: gapsGoLeft ? set : [...set, gapCode] };
    }
    const limit = float32(values[node]);
    if (gapCode !== undefined || Number.isNaN(limit)) throw damaged('XGBoost', 'a split does not suit its column');
    return { ...split, missingLeft: gapsGoLeft, threshold: lastDoubleRoundingBelow(limit) };
  });
}

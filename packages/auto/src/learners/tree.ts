import { decisionTreeClassifier, decisionTreeRegressor } from '@autopipe/learn';
import type { LearnerFamily, Recipe, Shape } from './family.js';
import { USUAL_OBJECTIVES } from './objectives.js';
import { clamp } from './params.js';
import { SPARK_FEW_ROWS, sparkLeafRows } from './spark.js';
import {
  sizeOf,
  SMALL_TREE_LEAVES,
  TREE_NEEDS,
  variation,
  variedSize,
  VOTE_SMOOTHING,
  withLeavesAtMost,
} from './trees.js';
import { fitOnce } from './tuning.js';

const LEAF_COUNTS = [4, 8, 16, 32, 64, 128, 256, 1024];
/** A tree with fewer rows to a leaf only learns them by heart. */
const MIN_MEAN_LEAF_ROWS = 5;
/** The smallest leaf has this share of the mean leaf's rows, and need not have more than `most`. */
const SMALLEST_LEAF = { share: 0.25, most: 20 };
/** More bins cost time, and place one tree's few cuts no better. */
const BINS = 128;
const MOST_VARIED_LEAVES = 4000;

function recipes({ label }: Shape): Recipe[] {
  const counts = LEAF_COUNTS.filter((leaves, at) => at === 0 || leaves * MIN_MEAN_LEAF_ROWS <= label.length);
  return counts.map((maxLeaves) => {
    const leafRows = Math.floor((SMALLEST_LEAF.share * label.length) / maxLeaves);
    return {
      name: `tree of ${maxLeaves} leaves`,
      model: 'tree',
      params: { maxLeaves, maxBins: BINS, minInstancesPerNode: clamp(leafRows, 1, SMALLEST_LEAF.most) },
    };
  });
}

export const tree: LearnerFamily = {
  name: 'tree',
  spoken: 'a decision tree',
  stages: { regressor: decisionTreeRegressor, classifier: decisionTreeClassifier },
  needs: TREE_NEEDS,
  objectives: USUAL_OBJECTIVES,
  canBeMonotone: true,
  takesCombinations: true,
  isSimple: false,
  smoothing: VOTE_SMOOTHING,
  givesZeros: true,
  suits: () => true,
  recipes,
  fallback: () => ({ maxLeaves: 16, minInstancesPerNode: 10 }),
  tune: (_recipe, fold) => fitOnce(fold, sizeOf),
  tunedParams: [],
  shrink: (recipe) => withLeavesAtMost(recipe, SMALL_TREE_LEAVES),
  isBulky: false,
  scale: (recipe) => recipe,
  vary: (recipe, shape, random) => variation(recipe, variedSize(recipe, shape, random, MOST_VARIED_LEAVES), random),
  spark: {
    tasks: ['regression', 'binary', 'multiclass'],
    recipes: (rows) => [{ maxDepth: rows < SPARK_FEW_ROWS ? 4 : 8, minInstancesPerNode: 2 * sparkLeafRows(rows) }],
  },
};

import type { Params } from '@autopipe/core';
import { randomForestClassifier, randomForestRegressor } from '@autopipe/learn';
import type { LearnerFamily, Recipe, Shape } from './family.js';
import { USUAL_OBJECTIVES } from './objectives.js';
import { isPinned, numberOf, withParams } from './params.js';
import { SPARK_FEW_ROWS, sparkLeafRows } from './spark.js';
import {
  bestPace,
  featureShare,
  sizeOf,
  SMALL_TREE_LEAVES,
  TARGET_MEANS,
  TREE_NEEDS,
  variation,
  variedSampling,
  variedSize,
  VOTE_SMOOTHING,
  withLeavesAtMost,
} from './trees.js';
import { fitOnce } from './tuning.js';

/** The error that more trees would remove falls as 1 ÷ trees, while size and time grow with them. */
const TREES = 60;
const SMALL_TREES = 30;
/** A leaf keeps every class's share, so beyond `classes` of them the leaves are cut down by this power. */
const LEAVES = { most: 2000, classes: 8, power: 0.25 };
const BINS = 128;
/** The share of features that a split may choose among. Fewer makes the trees differ more, and each one worse. */
const EXTRA_TREES_FEATURES = { regression: 0.5, binary: 0.35, multiclass: 0.35 };
const RANDOM_FOREST = { featureShare: 0.3, minLeafRows: 3 };
/** The share of its loss that the search's forest owes to having few trees, and the most times as many that it gets. */
const FINAL = { excess: 0.03, mostPace: 3 };
const MOST_VARIED_LEAVES = 4000;

function recipes(shape: Shape): Recipe[] {
  const { classes, task } = shape.problem;
  const maxLeaves = Math.round(LEAVES.most / Math.max(1, classes.length / LEAVES.classes) ** LEAVES.power);
  const recipe = (name: string, params: Params): Recipe => ({
    name,
    model: 'forest',
    params: { numTrees: TREES, maxLeaves, maxBins: BINS, compact: true, ...params },
    needs: TARGET_MEANS,
  });
  const extraTrees = recipe('extra trees', {
    extraTrees: true,
    bootstrap: false,
    featureSubsetStrategy: featureShare(shape, EXTRA_TREES_FEATURES[task]),
  });
  const randomForest = recipe('random forest', {
    minInstancesPerNode: RANDOM_FOREST.minLeafRows,
    featureSubsetStrategy: featureShare(shape, RANDOM_FOREST.featureShare),
  });
  return [{ ...extraTrees, tried: 'first' }, randomForest];
}

function pace(recipe: Recipe, factor: number): Recipe {
  if (isPinned(recipe, 'numTrees')) return recipe;
  return withParams(recipe, { numTrees: Math.ceil(numberOf(recipe, 'numTrees') * factor) });
}

export const forest: LearnerFamily = {
  name: 'forest',
  spoken: 'a random forest',
  stages: { regressor: randomForestRegressor, classifier: randomForestClassifier },
  needs: TREE_NEEDS,
  objectives: USUAL_OBJECTIVES,
  canBeMonotone: true,
  takesCombinations: true,
  recallsRows: true,
  isSimple: false,
  smoothing: VOTE_SMOOTHING,
  givesZeros: true,
  suits: () => true,
  recipes,
  fallback: () => ({ numTrees: 10, maxLeaves: 32 }),
  tune: (_recipe, fold) => fitOnce(fold, sizeOf),
  tunedParams: [],
  shrink: (recipe) => withParams(withLeavesAtMost(recipe, SMALL_TREE_LEAVES), { numTrees: SMALL_TREES }),
  isBulky: true,
  scale: (recipe, { price, factor }) => pace(recipe, bestPace(FINAL.excess, price * factor, FINAL.mostPace)),
  steps: { param: 'numTrees', noun: 'tree', fewest: 20, addsToSize: true, pace },
  vary(recipe, shape, random) {
    const size = variedSize(recipe, shape, random, MOST_VARIED_LEAVES);
    return variation(recipe, { ...size, ...variedSampling(shape, random) }, random);
  },
  spark: {
    tasks: ['regression', 'binary', 'multiclass'],
    recipes: (rows) => [
      { numTrees: 50, maxDepth: rows < SPARK_FEW_ROWS ? 7 : 10, minInstancesPerNode: sparkLeafRows(rows) },
    ],
  },
};

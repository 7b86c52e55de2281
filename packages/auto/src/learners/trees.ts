// What the tree, the forest and boosting have in common.
import type { Params } from '@autopipe/core';
import type { FittedStage, Random } from '@autopipe/core/internal';
import type { TreeEnsemble } from '@autopipe/learn/internal';
import type { Needs } from '../columns/preparation.js';
import type { Recipe, Shape, Size } from './family.js';
import { clamp, numberOf, withParams } from './params.js';

/** A split that may choose among fewer features than this is too often a useless one. */
const MIN_SPLIT_FEATURES = 2.5;
/** A leaf's zero only means that none of its rows had the class, so a blend takes it for a small share. */
export const VOTE_SMOOTHING = 0.003;
/** The most leaves of a small model's tree, where that is not boosted. */
export const SMALL_TREE_LEAVES = 64;

/** How far variations stray, as the deviation of the param's logarithm. Wider finds more, and wastes more fits. */
const LEAVES_SPREAD = 0.6;
const LEAF_ROWS_SPREAD = 0.9;
const MAX_LEAF_SHARE = 0.1;
const MIN_FEATURE_SHARE = 0.1;
const RANDOM_CUTS_CHANCE = 0.4;

export const ensembleOf = ({ fitted }: FittedStage): TreeEnsemble => fitted.state as TreeEnsemble;

export const TREE_NEEDS: Needs = { numbers: 'as-is', categories: 'index', words: 'few' };

/** Each category's mean target in place of the category: quicker to split on, and slower to overfit. */
export const TARGET_MEANS = { categories: 'target' } as const;

export function sizeOf(learner: FittedStage): Size {
  const { feature, treeWeights } = ensembleOf(learner);
  const trees = treeWeights.length;
  // A balanced tree of n nodes has log2(n + 1) levels.
  return { nodes: feature.length, visits: trees * Math.log2(feature.length / Math.max(1, trees) + 1) };
}

/**
 * How many times as many trees pay their way. `excess` is the share of the loss that endless trees would remove. It
 * falls with their number while the price rises, so the sum of the two is least at the root of their ratio.
 */
export const bestPace = (excess: number, price: number, most: number): number =>
  clamp(Math.sqrt(excess / price) || 1, 1, most);

/** A fraction as `featureSubsetStrategy` spells it, raised where the table is too narrow for it. */
export function featureShare({ problem }: Shape, fraction: number): string {
  const share = Math.max(fraction, MIN_SPLIT_FEATURES / problem.features.length);
  return share >= 1 ? 'all' : share.toFixed(2);
}

export const withLeavesAtMost = (recipe: Recipe, most: number): Recipe =>
  withParams(recipe, { maxLeaves: Math.min(numberOf(recipe, 'maxLeaves'), most) });

/** A log-normal draw around a value. */
export const near = (value: number, random: Random, range: { spread: number; low: number; high: number }): number =>
  clamp(value * Math.exp(range.spread * random.normal()), range.low, range.high);

export function variedSize(recipe: Recipe, { label }: Shape, random: Random, mostLeaves: number): Params {
  const leaves = { spread: LEAVES_SPREAD, low: 2, high: mostLeaves };
  const leafRows = { spread: LEAF_ROWS_SPREAD, low: 1, high: MAX_LEAF_SHARE * label.length + 1 };
  return {
    maxLeaves: Math.round(near(numberOf(recipe, 'maxLeaves'), random, leaves)),
    minInstancesPerNode: Math.round(near(numberOf(recipe, 'minInstancesPerNode') || 1, random, leafRows)),
  };
}

export const variedSampling = (shape: Shape, random: Random): Params => ({
  featureSubsetStrategy: featureShare(shape, MIN_FEATURE_SHARE + (1 - MIN_FEATURE_SHARE) * random.next()),
  extraTrees: random.next() < RANDOM_CUTS_CHANCE,
});

/** The recipe with these params, and its categories encoded one way or the other by the toss of a coin. */
export const variation = (recipe: Recipe, params: Params, random: Random): Recipe => ({
  ...withParams(recipe, params),
  needs: { ...recipe.needs, categories: random.next() < 0.5 ? 'target' : 'index' },
});

// Decides how each kind of learner is given a category.
import { outputCount, type Feature, type Problem } from './recipe.js';

/** Up to this many levels, every learner takes a category as it is. */
const FEW_LEVELS = 32;
/** Trees split on subsets of levels only while each level has this many rows on average; beyond that they overfit. */
const ROWS_PER_LEVEL = 20;
const ROWS_TO_HIDE_IN = 100;
const MAX_SPLIT_LEVELS = 255;
const MAX_ONE_HOT_LEVELS = 100;
/** A target encoding takes one column per class. */
const MAX_ENCODED_OUTPUTS = 8;

export const levelsOf = (feature: Feature): number => ('levels' in feature ? feature.levels : 0);

export const canEncodeTarget = (problem: Problem): boolean => outputCount(problem) <= MAX_ENCODED_OUTPUTS;

/** Whether trees get the category's mean target even when a recipe does not ask for that. */
export const treesNeedEncoding = (levels: number, problem: Problem): boolean =>
  canEncodeTarget(problem) &&
  levels > FEW_LEVELS &&
  (levels > MAX_SPLIT_LEVELS || problem.rows < ROWS_PER_LEVEL * levels);

/**
 * Whether the levels have so many rows that none can see its own label in its level's mean. They are then not encoded
 * out of fold, which would blur levels with like means into each other.
 */
export const isWellKnown = (levels: number, problem: Problem): boolean => problem.rows >= ROWS_TO_HIDE_IN * levels;

/** How a linear model gets the category. With many levels and many classes it does without. */
export function linearEncoding(levels: number, problem: Problem): 'one-hot' | 'target' | 'none' {
  if (levels <= MAX_ONE_HOT_LEVELS) return 'one-hot';
  return canEncodeTarget(problem) ? 'target' : 'none';
}

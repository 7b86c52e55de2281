// The best recipes so far, with further features: a tree cuts along one column at a time.
import { sampleRows } from '../../columns/sample.js';
import { familyOf, type Recipe } from '../../learners/index.js';
import { EnsembleSelector, type Trial } from '../blending/selection.js';
import type { Deadline } from '../deadline.js';
import { isTiny, type CrossValidation } from '../validation/folds.js';
import type { Leaderboard } from '../validation/halving.js';
import { foldJob, screenFeatures } from '../validation/jobs.js';
import { runQueue } from '../validation/queue.js';
import type { Wanted } from './portfolio.js';
import type { Screened } from './screening.js';

/** With fewer rows, the best of a hundred combinations is mostly luck. */
const MIN_ROWS_TO_COMBINE = 600;
/** More rows would rank the combinations no better. */
const MAX_SCREENED_ROWS = 10_000;
/** Each further recipe that gets the combinations costs a cross-validation, and adds less to a blend. */
const PARENTS = { usual: 2, best: 3 };

const withFeatures = (recipe: Recipe, what: string, features: Screened): Recipe => ({
  ...recipe,
  name: `${recipe.name} with ${what}`,
  needs: { ...recipe.needs, ...features },
});

export async function withCombinations(
  cv: CrossValidation,
  { finalists }: Leaderboard,
  { single }: Wanted,
  deadline: Deadline,
): Promise<Recipe[]> {
  const { problem, folds, options } = cv;
  const [{ training }] = folds;
  if (training.numRows < MIN_ROWS_TO_COMBINE) return [];
  const selector = new EnsembleSelector(cv, finalists);
  const { members, shares } = selector.best(finalists);
  // Those outside the ensemble come after its members, in the order of their loss.
  const shareOf = (trial: Trial): number => shares[members.indexOf(trial)] ?? -selector.alone(trial).loss;
  const parents = finalists
    .filter(({ recipe }) => familyOf(recipe).takesCombinations)
    .sort((a, b) => shareOf(b) - shareOf(a))
    .slice(0, single ? 1 : PARENTS[problem.effort])
    .map(({ origin }) => origin);
  if (parents.length === 0) return [];

  const sample = training.take(sampleRows(training.numRows, MAX_SCREENED_ROWS, options.seed));
  const job = { ...foldJob(cv, 0), training: sample.data };
  const queue = { ...options, step: 'Combining columns', deadline, tiny: isTiny(problem, training.numRows) };
  const [{ derived, crosses } = {}] = await runQueue(screenFeatures, [job], queue);
  return [
    ...(derived ? parents.map((recipe) => withFeatures(recipe, 'pairs', { derived })) : []),
    ...(crosses ? parents.map((recipe) => withFeatures(recipe, 'crosses', { crosses })) : []),
  ];
}

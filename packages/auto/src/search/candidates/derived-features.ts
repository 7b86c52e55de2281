// The best recipes so far, with further features.
import { familyOf, type Recipe } from '../../learners/index.js';
import { EnsembleSelector, type Trial } from '../blending/selection.js';
import type { Deadline } from '../deadline.js';
import { sampleRows } from '../sampling.js';
import type { CrossValidation } from '../validation/folds.js';
import type { Leaderboard } from '../validation/halving.js';
import { scoutCombinations } from '../validation/jobs.js';
import { runQueue } from '../validation/queue.js';

/** With fewer rows, the best of a hundred combinations is mostly luck. */
const MIN_ROWS_TO_COMBINE = 600;
/** More rows would rank the combinations no better. */
const MAX_SCOUTED_ROWS = 10_000;
/** Each further recipe that gets the combinations costs a cross-validation, and adds less to a blend. */
const PARENTS = 2;

export async function withPairs(
  cv: CrossValidation,
  { finalists }: Leaderboard,
  deadline: Deadline,
): Promise<Recipe[]> {
  const { problem, folds, options } = cv;
  const [{ training }] = folds;
  if (training.numRows < MIN_ROWS_TO_COMBINE) return [];
  const { members, weights } = new EnsembleSelector(cv, finalists).best(finalists);
  const weightOf = (trial: Trial): number => weights[members.indexOf(trial)] ?? 0;
  const parents = finalists
    .filter(({ recipe }) => familyOf(recipe).needs.form === 'trees')
    .sort((a, b) => weightOf(b) - weightOf(a));
  if (parents.length === 0) return [];
  const sample = training.take(sampleRows(training.numRows, MAX_SCOUTED_ROWS, options.seed));
  const job = { problem, training: sample.data, seed: options.seed };
  const queue = { ...options, step: 'Combining columns', deadline, tiny: false };
  const [derived = {}] = await runQueue(scoutCombinations, [job], queue);
  if (Object.keys(derived).length === 0) return [];
  return parents.slice(0, PARENTS).map(({ origin }) => ({ ...origin, name: `${origin.name} with pairs`, derived }));
}

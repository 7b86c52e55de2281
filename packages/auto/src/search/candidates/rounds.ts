// The rounds of a search: the portfolio, what its results suggest, further features, and variations if there is time.
import { doublesOf } from '@autopipe/tuning/internal';
import { familyOf, type Recipe, type Shape } from '../../learners/index.js';
import { EnsembleSelector, type Trial } from '../blending/selection.js';
import { Deadline } from '../deadline.js';
import { FAR_LARGER } from '../limits.js';
import type { CrossValidation } from '../validation/folds.js';
import { compareRecipes, type Leaderboard } from '../validation/halving.js';
import { withCombinations } from './derived-features.js';
import { asWanted, portfolio, recipesTried, type Wanted } from './portfolio.js';
import { tryVariations } from './variations.js';

/** A family's further recipes are tried when its best loss is within this factor of the best of all. */
const CLOSE = 1.3;
/** The search's share of a budget. The last fits need more of it when they have far more rows. */
const BUDGET_SHARE = { near: 0.6, far: 0.35, most: 0.9 };
/** The last fits take about this many times as long as the slowest candidate takes on as many rows. */
const REFIT_EFFORT = 10;
/** Batches of variations. Each is more chances to win by luck, so even an endless budget has a limit. */
const BATCHES = { usual: 0, best: 1, budgeted: 40 };

function ofCloseFamilies(cv: CrossValidation, { finalists, cut }: Leaderboard, recipes: readonly Recipe[]): Recipe[] {
  const all = [...finalists, ...cut];
  const selector = new EnsembleSelector(cv, all);
  const least = (trials: readonly Trial[]): number => Math.min(...trials.map((trial) => selector.alone(trial).loss));
  return recipes.filter((next) => {
    const relatives = all.filter(({ recipe }) => familyOf(recipe) === familyOf(next));
    return least(relatives) <= CLOSE * least(all);
  });
}

/** `whole` must also cover the last fits. There are no finalists when no recipe finished in time. */
export async function runRounds(cv: CrossValidation, wanted: Wanted, whole: Deadline): Promise<Leaderboard> {
  const { problem, folds } = cv;
  const [{ training }] = folds;
  const growth = problem.rows / training.numRows;
  const deadline = whole.share(growth < FAR_LARGER ? BUDGET_SHARE.near : BUDGET_SHARE.far);
  const shape: Shape = { problem, label: doublesOf(training, problem.names.label) };

  const first = await compareRecipes(cv, asWanted(portfolio(wanted, shape), wanted, shape), deadline);
  if (first.finalists.length === 0) return first;

  const tuned = [...first.finalists, ...first.cut].map(({ recipe }) => recipe);
  const close = wanted.model ? [] : ofCloseFamilies(cv, first, recipesTried('close', wanted, shape, tuned));
  const second = await compareRecipes(cv, asWanted(close, wanted, shape), deadline, first);
  const third = await compareRecipes(cv, await withCombinations(cv, second, wanted, deadline), deadline, second);
  if (!whole.isSet) return tryVariations(cv, third, { wanted, shape, deadline, batches: BATCHES[problem.effort] });

  // Where the last fits will be quick, the search may run on into their time.
  const reserve = REFIT_EFFORT * growth * Math.max(...third.finalists.map(({ seconds }) => seconds));
  const seconds = Math.max(deadline.secondsLeft, BUDGET_SHARE.most * whole.secondsLeft - reserve);
  return tryVariations(cv, third, { wanted, shape, deadline: new Deadline(seconds), batches: BATCHES.budgeted });
}

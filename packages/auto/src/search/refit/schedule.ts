// Plans the last fits, and under a budget cuts them down to the time that is left.
import type { Frame } from '@autopipe/core';
import { threadCount } from '@autopipe/core/threads';
import { sampleRows } from '../../columns/sample.js';
import { familyOf, type Recipe } from '../../learners/index.js';
import { numberOf, withoutParams, withParams } from '../../learners/params.js';
import { priceOf } from '../blending/price.js';
import type { Ensemble } from '../blending/selection.js';
import type { Deadline } from '../deadline.js';
import { FAR_LARGER, type SearchLimits } from '../limits.js';
import type { Problem } from '../problem.js';
import { fitRecipe } from '../validation/fitting.js';
import type { SeededOptions } from '../validation/folds.js';
import { fitMember } from '../validation/jobs.js';
import type { Schedule } from './fits.js';

export interface RefitInputs {
  readonly problem: Problem;
  readonly training: Frame;
  /** How many rows a fold trained on. */
  readonly foldRows: number;
  /** A small model keeps the size that it had in the search. */
  readonly small: boolean;
  /** Whether the model is fitted again with the held-out rows. */
  readonly fitsTwice: boolean;
  readonly limits: SearchLimits;
  readonly options: SeededOptions;
  readonly deadline: Deadline;
}

/** Seconds that a fit takes for each row: before its first tree, and for each round or tree. */
interface Rate {
  readonly setup: number;
  readonly perStep: number;
}

/** The share of the time left that is planned for, since an estimate can be low. */
const PLANNED = 0.7;
/** A probe's fit: long enough to time, and short enough to leave the budget to the real one. */
const PROBE = { steps: 16, cells: 1_500_000, mostFolds: 20, mostRowShare: 0.25, timeShare: 0.25 };
/** Steps are given up this share at a time, down to the `least` share. Above `harmless`, longer steps make up for them. */
const HURRY = { factor: 0.9, least: 0.01, harmless: 0.5 };
/** Members that are fitted side by side do not end together, so threads speed them up only by this power. */
const SIDE_BY_SIDE_POWER = 0.8;

function stepsOf(recipe: Recipe): number {
  const { steps } = familyOf(recipe);
  return steps ? numberOf(recipe, steps.param) : 1;
}

/** The recipe in this share of its steps, or else the fewest that are worth taking. */
function shortened(recipe: Recipe, share: number): Recipe {
  const { steps } = familyOf(recipe);
  if (!steps) return recipe;
  const kept = Math.max(share, Math.min(1, steps.fewest / stepsOf(recipe)));
  const paced = steps.pace(recipe, kept);
  return kept < HURRY.harmless && paced !== recipe ? { ...paced, isCutShort: true } : paced;
}

/** Times two short fits. The search's own timings, of few rows on cold threads, say too little about many rows. */
async function probe(
  recipe: Recipe,
  { problem, training, foldRows, options, deadline }: RefitInputs,
): Promise<Rate | undefined> {
  const most = Math.min(
    PROBE.mostFolds * foldRows,
    PROBE.cells / problem.features.length,
    PROBE.mostRowShare * training.numRows,
  );
  const frame = training.take(sampleRows(training.numRows, Math.floor(Math.max(foldRows, most)), options.seed));
  const unstopped = withoutParams(recipe, 'validationFraction', 'patience');
  const { steps } = familyOf(recipe);
  const time = (count: number): Promise<number | undefined> =>
    deadline.share(PROBE.timeShare).within(options.signal, async (signal, onProgress) => {
      const short = steps ? withParams(unstopped, { [steps.param]: count }) : unstopped;
      const started = performance.now();
      await fitRecipe(problem, short, frame, { ...options, signal, onProgress });
      return (performance.now() - started) / 1000 / frame.numRows;
    });
  const once = await time(1);
  if (once === undefined) return undefined;
  if (stepsOf(recipe) === 1) return { setup: once, perStep: 0 };
  const several = await time(1 + PROBE.steps);
  if (several === undefined) return undefined;
  // The first fit also paid for warming up, so it can overstate the setup.
  const setup = Math.min(once, several / 2);
  return { setup, perStep: (several - setup) / PROBE.steps };
}

export async function scheduleRefit(
  { members, shares }: Pick<Ensemble, 'members' | 'shares'>,
  given: RefitInputs,
): Promise<Schedule> {
  const { problem, training, foldRows, small, limits, options, deadline } = given;
  const isLarge = problem.rows > limits.manyRows;
  // With a budget it is the clock that sets the limit.
  const maxWork = deadline.isSet ? Infinity : limits.maxWork[problem.effort];
  const recipesFor = (rows: number, priceFactor = 1): Recipe[] =>
    members.map(({ recipe, size }, at) => {
      if (small) return recipe;
      const factor = rows / foldRows;
      const price = (priceFactor * priceOf(size, problem)) / shares[at];
      const isFar = factor >= FAR_LARGER;
      return familyOf(recipe).scale(recipe, {
        problem: { ...problem, rows },
        factor,
        isFar,
        price,
        maxWork,
      });
    });
  const ideal = recipesFor(problem.rows);
  if (!deadline.isSet)
    return { recipes: ideal, testedRecipes: recipesFor(training.numRows, Infinity), share: 1, isLarge };

  const cores = threadCount(fitMember, options.threads);
  const speedUp = isLarge ? Math.sqrt(cores) : Math.min(cores, members.length) ** SIDE_BY_SIDE_POWER;
  const rates = members.map(({ recipe, seconds }): Rate => ({
    setup: 0,
    perStep: seconds / foldRows / stepsOf(recipe) / speedUp,
  }));
  const secondsFor = (recipes: readonly Recipe[], rows: number): number =>
    rows * recipes.reduce((sum, recipe, at) => sum + rates[at].setup + rates[at].perStep * stepsOf(recipe), 0);
  const bothFits = training.numRows + (given.fitsTwice ? problem.rows : 0);
  if (problem.rows >= FAR_LARGER * foldRows && secondsFor(ideal, bothFits) > PLANNED * deadline.secondsLeft) {
    for (const [at, recipe] of ideal.entries()) rates[at] = (await probe(recipe, given)) ?? rates[at];
  }

  const allowed = PLANNED * deadline.secondsLeft;
  /** The most steps that fit in the time, or else the fewest that are worth taking. */
  const hurried = (recipes: readonly Recipe[], rows: number): readonly Recipe[] => {
    const at = (pace: number): Recipe[] => recipes.map((recipe) => shortened(recipe, pace));
    let pace = 1;
    while (pace > HURRY.least && secondsFor(at(pace), rows) > allowed) pace *= HURRY.factor;
    return at(pace);
  };
  const twice = hurried(ideal, bothFits);
  if (secondsFor(twice, bothFits) <= allowed) return { recipes: twice, share: 1, isLarge };
  const share = Math.min(1, Math.max(foldRows / training.numRows, allowed / secondsFor(twice, training.numRows)));
  const rows = share * training.numRows;
  return { recipes: hurried(recipesFor(rows), rows), share, isLarge, fitsOnce: given.fitsTwice };
}

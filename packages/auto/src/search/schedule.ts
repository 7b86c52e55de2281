// Plans the last fits, and under a budget cuts them down to the time that is left.
import type { FitOptions, Frame } from '@autopipe/core';
import { threadCount } from '@autopipe/core/threads';
import { sampleRows } from './arena.js';
import type { Deadline } from './deadline.js';
import { fitRecipe } from './fitting.js';
import { fitMember } from './jobs.js';
import type { Mix } from './mixing.js';
import type { Problem, Recipe } from './recipe.js';
import { MANY_ROWS, type RefitPlan } from './refit.js';
import { FAR_LARGER, grown, maxNodes, paced } from './scaling.js';

export interface Circumstances {
  readonly problem: Problem;
  readonly training: Frame;
  /** How many rows a fold trained on. */
  readonly foldRows: number;
  /** A small model keeps the size that it had in the search. */
  readonly small: boolean;
  readonly options: FitOptions & { readonly seed: number };
  readonly deadline: Deadline;
}

/** Seconds that a fit takes for each row: before its first tree, and for each round or tree. */
interface Rate {
  readonly setup: number;
  readonly perStep: number;
}

/** The share of the time left that is planned for, since an estimate can be low. */
const PLANNED = 0.7;
/** Below this many steps, it is better to give up rows than steps. */
const FEWEST_STEPS = 80;
const PROBE_STEPS = 16;
const PROBE_CELLS = 1_500_000;

const stepsOf = ({ model, params }: Recipe): number =>
  Number((model === 'gbt' ? params.maxIter : params.numTrees) ?? 1);

/** Times two short fits. The search's own timings, of few rows on cold threads, say too little about many rows. */
async function probe(
  recipe: Recipe,
  { problem, training, foldRows, options, deadline }: Circumstances,
): Promise<Rate | undefined> {
  const rows = Math.max(foldRows, Math.min(20 * foldRows, PROBE_CELLS / problem.features.length, training.numRows / 4));
  const frame = training.take(sampleRows(training.numRows, Math.floor(rows), options.seed));
  const { validationFraction: _fraction, patience: _patience, ...params } = recipe.params;
  const time = (steps: number): Promise<number | undefined> =>
    deadline.share(0.25).within(options.signal, async (signal, onProgress) => {
      const size = recipe.model === 'gbt' ? { maxIter: steps } : recipe.model === 'forest' ? { numTrees: steps } : {};
      const started = performance.now();
      await fitRecipe(problem, { ...recipe, params: { ...params, ...size } }, frame, {
        ...options,
        signal,
        onProgress,
      });
      return (performance.now() - started) / 1000 / frame.numRows;
    });
  const once = await time(1);
  if (once === undefined) return undefined;
  if (stepsOf(recipe) === 1) return { setup: once, perStep: 0 };
  const several = await time(1 + PROBE_STEPS);
  if (several === undefined) return undefined;
  // The first fit also paid for warming up, so it can overstate the setup.
  const setup = Math.min(once, several / 2);
  return { setup, perStep: (several - setup) / PROBE_STEPS };
}

export async function planRefit(
  { members, weights }: Pick<Mix, 'members' | 'weights'>,
  given: Circumstances,
): Promise<RefitPlan> {
  const { problem, training, foldRows, small, options, deadline } = given;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const recipesFor = (rows: number): Recipe[] =>
    members.map((trial, at) => {
      const nodes = maxNodes(problem) * (members.length === 1 ? 1 : weights[at] / total);
      return small ? trial.recipe : grown(trial, { ...problem, rows }, rows / foldRows, nodes);
    });
  const ideal = recipesFor(problem.rows);
  if (!deadline.isSet) return { recipes: ideal, share: 1 };

  const cores = threadCount(fitMember, options.threads);
  const speedUp = problem.rows > MANY_ROWS ? Math.sqrt(cores) : Math.min(cores, members.length) ** 0.8;
  const rates = members.map(({ recipe, seconds }): Rate => ({
    setup: 0,
    perStep: seconds / foldRows / stepsOf(recipe) / speedUp,
  }));
  const secondsFor = (recipes: readonly Recipe[], rows: number): number =>
    rows * recipes.reduce((sum, recipe, at) => sum + rates[at].setup + rates[at].perStep * stepsOf(recipe), 0);
  const bothFits = training.numRows < problem.rows ? training.numRows + problem.rows : problem.rows;
  if (problem.rows >= FAR_LARGER * foldRows && secondsFor(ideal, bothFits) > PLANNED * deadline.secondsLeft) {
    for (const [at, recipe] of ideal.entries()) rates[at] = (await probe(recipe, given)) ?? rates[at];
  }

  const allowed = PLANNED * deadline.secondsLeft;
  /** The most steps that fit in the time, or else the fewest that are worth taking. */
  const hurried = (recipes: readonly Recipe[], rows: number): readonly Recipe[] => {
    const at = (pace: number): Recipe[] =>
      recipes.map((recipe) =>
        paced(
          recipe,
          Math.max(pace, Math.min(1, FEWEST_STEPS / stepsOf(recipe) / (recipe.model === 'forest' ? 4 : 1))),
        ),
      );
    let pace = 1;
    while (pace > 0.01 && secondsFor(at(pace), rows) > allowed) pace *= 0.9;
    return at(pace);
  };
  const twice = hurried(ideal, bothFits);
  if (secondsFor(twice, bothFits) <= allowed) return { recipes: twice, share: 1 };
  const share = Math.min(1, Math.max(foldRows / training.numRows, allowed / secondsFor(twice, training.numRows)));
  const rows = share * training.numRows;
  return { recipes: hurried(recipesFor(rows), rows), share, fitsOnce: training.numRows < problem.rows };
}

// From folds to the recipes and weights that the model will be made of.
import type { Params } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { sampleRows, type Arena } from './arena.js';
import { choose, type Choice } from './choose.js';
import { Deadline } from './deadline.js';
import { doublesOf } from './fitting.js';
import { scoutCombinations } from './jobs.js';
import { Mixer, type Trial } from './mixing.js';
import { curvedRecipes, familyOf, portfolio, type Shape } from './portfolio.js';
import { runQueue } from './queue.js';
import { race, type Standings } from './race.js';
import type { Learner, Recipe } from './recipe.js';
import { FAR_LARGER } from './scaling.js';
import { variation } from './variations.js';

export interface Brief {
  /** The only learner to try, with the params that the user set. */
  readonly model?: Learner;
  readonly params: Params;
  /** Whether the model must have one member. */
  readonly single: boolean;
  readonly small: boolean;
}

/** With fewer rows, the best of a hundred combinations is mostly luck. */
const MIN_ROWS_TO_COMBINE = 600;
const MAX_SCOUTED_ROWS = 10_000;
/** Curved linear models are tried when the plain one's loss is within this factor of the best. */
const LINEAR_MARGIN = 1.3;
/** The last fits take about this many times as long as the slowest candidate takes on as many rows. */
const REFIT_EFFORT = 10;
const MAX_WAVES = 40;
const WAVE_SIZE = 4;
/** A small model has at most this many trees of this many leaves. */
const SMALL_TREES = 150;
const SMALL_LEAVES = 16;

/** The recipe with the user's params in place of its own, and nothing left to tune that they set. */
function pinned(recipe: Recipe, params: Params): Recipe {
  const has = (name: string): boolean => Object.hasOwn(params, name);
  const isSettled = recipe.tune === 'rounds' ? has('maxIter') || has('validationFraction') : has('regParam');
  const { patience: _patience, ...untimed } = recipe.params;
  return {
    ...recipe,
    params: { ...(isSettled ? untimed : recipe.params), ...params },
    pinned: Object.keys(params),
    tune: isSettled ? undefined : recipe.tune,
  };
}

function shrunk(recipe: Recipe, { problem }: Shape): Recipe {
  if (recipe.model === 'linear') return recipe;
  const maxLeaves = Math.min(Number(recipe.params.maxLeaves), recipe.model === 'gbt' ? SMALL_LEAVES : 4 * SMALL_LEAVES);
  const maxIter = Math.max(40, Math.round(SMALL_TREES / (problem.task === 'multiclass' ? problem.classes.length : 1)));
  const size =
    recipe.model === 'gbt'
      ? { maxIter, stepSize: Math.max(0.1, Math.min(0.25, problem.rows / 50_000)) }
      : recipe.model === 'forest'
        ? { numTrees: 30 }
        : {};
  return { ...recipe, params: { ...recipe.params, maxLeaves, ...size } };
}

function fitted(recipes: readonly Recipe[], brief: Brief, shape: Shape): Recipe[] {
  const allowed = brief.small ? recipes.filter(({ base }) => !base).map((recipe) => shrunk(recipe, shape)) : recipes;
  const all = allowed.map((recipe) => pinned(recipe, brief.params));
  const keys = all.map((recipe) => JSON.stringify({ ...recipe, name: '' }));
  return all.filter((_, at) => keys.indexOf(keys[at]) === at);
}

/** The best tree recipes so far, with combinations of columns as further features. */
async function withPairs(arena: Arena, { finalists }: Standings, deadline: Deadline): Promise<Recipe[]> {
  const { problem, folds, options } = arena;
  const [{ training }] = folds;
  if (training.numRows < MIN_ROWS_TO_COMBINE) return [];
  const { members, weights } = new Mixer(arena, finalists).best(finalists);
  const weightOf = (trial: Trial): number => weights[members.indexOf(trial)] ?? 0;
  const parents = finalists.filter(({ recipe }) => recipe.model !== 'linear').sort((a, b) => weightOf(b) - weightOf(a));
  if (parents.length === 0) return [];
  const job = {
    problem,
    training: training.take(sampleRows(training.numRows, MAX_SCOUTED_ROWS, options.seed)).data,
    seed: options.seed,
  };
  const [derived = {}] = await runQueue(scoutCombinations, [job], {
    ...options,
    step: 'Combining columns',
    deadline,
    tiny: false,
  });
  if (Object.keys(derived).length === 0) return [];
  return parents.slice(0, 2).map(({ origin }) => ({ ...origin, name: `${origin.name} with pairs`, derived }));
}

function isLinearClose(arena: Arena, { finalists, cut }: Standings): boolean {
  const all = [...finalists, ...cut];
  const mixer = new Mixer(arena, all);
  const least = (trials: readonly Trial[]): number => Math.min(...trials.map((trial) => mixer.alone(trial).loss));
  return least(all.filter(({ recipe }) => recipe.model === 'linear')) <= LINEAR_MARGIN * least(all);
}

/** Spends what is left of a budget on variations of the best recipes. */
async function explore(
  arena: Arena,
  start: Standings,
  brief: Brief,
  shape: Shape,
  deadline: Deadline,
): Promise<Standings> {
  const random = seededRandom(arena.options.seed);
  let standings = start;
  for (let wave = 0; wave < MAX_WAVES && deadline.secondsLeft > 0; wave++) {
    const mixer = new Mixer(arena, standings.finalists);
    const ranked = [...standings.finalists, ...standings.cut].filter(({ recipe }) => recipe.model !== 'linear');
    const parents = [
      ...mixer.best(standings.finalists).members.filter((trial) => ranked.includes(trial)),
      ...ranked.slice(0, 2),
    ];
    const slowest = Math.max(...parents.map(({ seconds }) => seconds));
    if (parents.length === 0 || deadline.secondsLeft < 2 * slowest * arena.folds.length) break;
    const drawn = Array.from({ length: WAVE_SIZE }, (_, at) =>
      variation(parents[random.below(parents.length)].recipe, shape, random, `variation ${wave * WAVE_SIZE + at + 1}`),
    );
    const recipes = drawn.filter((recipe) => recipe !== undefined);
    standings = await race(arena, fitted(recipes, brief, shape), deadline, standings);
  }
  return standings;
}

/**
 * `whole` must also cover the last fits, which have `growth` times a fold's rows. Gives `undefined` when no recipe
 * finished in time.
 */
export async function search(arena: Arena, brief: Brief, whole: Deadline, growth: number): Promise<Choice | undefined> {
  const deadline = whole.share(growth < FAR_LARGER ? 0.6 : 0.35);
  const { problem, folds, metric } = arena;
  const shape: Shape = { problem, metric, label: doublesOf(folds[0].training, problem.names.label) };
  const recipes = brief.model
    ? familyOf(brief.model, shape)
    : portfolio(shape).filter(({ model }) => !brief.small || model !== 'forest');
  let standings = await race(arena, fitted(recipes, brief, shape), deadline);
  if (standings.finalists.length === 0) return undefined;
  const curved = !brief.model && isLinearClose(arena, standings) ? fitted(curvedRecipes(shape), brief, shape) : [];
  standings = await race(arena, [...(await withPairs(arena, standings, deadline)), ...curved], deadline, standings);
  if (whole.isSet) {
    // Where the last fits will be quick, the search may run on into their time.
    const reserve = REFIT_EFFORT * growth * Math.max(...standings.finalists.map(({ seconds }) => seconds));
    const seconds = Math.max(deadline.secondsLeft, 0.9 * whole.secondsLeft - reserve);
    standings = await explore(arena, standings, brief, shape, new Deadline(seconds));
  }
  return choose(arena, standings, brief);
}

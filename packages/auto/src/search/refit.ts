// Fits the chosen recipes for good: on more rows than a fold had, and with more care than a search can afford.
import type { FitOptions, Frame } from '@autopipe/core';
import { stageFromData, type FittedStage } from '@autopipe/core/internal';
import { threadCount } from '@autopipe/core/threads';
import { countRounds, type TreeEnsemble } from '@autopipe/learn/internal';
import { isTiny, sampleRows } from './arena.js';
import type { Deadline } from './deadline.js';
import { fitRecipe } from './fitting.js';
import { fitMember } from './jobs.js';
import { modelKinds } from './learners.js';
import type { Mix, Trial } from './mixing.js';
import { runQueue } from './queue.js';
import { outputCount, type Problem, type Recipe } from './recipe.js';

type Options = FitOptions & { readonly seed: number };

/** From this many rows, one fit on all threads beats several side by side, and copies no rows. */
const MANY_ROWS = 60_000;
/** Members are given smaller steps or more trees only up to their share, by weight, of this many nodes. */
const maxNodes = ({ rows }: Problem): number => Math.min(250_000, 20_000 + 30 * rows);
/** With this many times a fold's rows, the fold's number of rounds says too little, and is found afresh. */
export const FAR_LARGER = 3;
/** Rows × features × trees for one fit of a large table. */
const MAX_WORK = 7e9;
const WATCHED_ROWS = 20_000;

const isPinned = ({ pinned }: Recipe, ...params: string[]): boolean => params.some((name) => pinned?.includes(name));
const withParams = (recipe: Recipe, params: Recipe['params']): Recipe => ({
  ...recipe,
  params: { ...recipe.params, ...params },
});
const numberOf = (recipe: Recipe, param: string): number => Number(recipe.params[param]);

/** The same distance in `factor` times as many steps, or `factor` times as many trees in a forest. */
function paced(recipe: Recipe, factor: number): Recipe {
  if (recipe.model === 'forest' && !isPinned(recipe, 'numTrees')) {
    return withParams(recipe, { numTrees: Math.ceil(numberOf(recipe, 'numTrees') * factor) });
  }
  if (recipe.model !== 'gbt' || isPinned(recipe, 'maxIter', 'stepSize')) return recipe;
  const stepSize = Number(Math.min(0.4, numberOf(recipe, 'stepSize') / factor).toPrecision(3));
  return withParams(recipe, { stepSize, maxIter: Math.ceil(numberOf(recipe, 'maxIter') * factor) });
}

/** The recipe for `growth` times the rows that it was tuned on. */
function grown({ recipe, nodes }: Trial, problem: Problem, growth: number, allowed: number): Recipe {
  if (recipe.model === 'linear' || recipe.model === 'tree') return recipe;
  if (recipe.model === 'forest') return paced(recipe, Math.max(0.8, Math.min(3, allowed / (nodes * growth))));
  if (isPinned(recipe, 'maxIter', 'validationFraction')) return recipe;
  const rounds = numberOf(recipe, 'maxIter') * growth ** 0.3;
  if (growth < FAR_LARGER) {
    return paced(
      withParams(recipe, { maxIter: Math.ceil(rounds) }),
      Math.max(1, Math.min(2.5, allowed / (nodes * growth ** 0.3))),
    );
  }
  const affordable = Math.max(100, MAX_WORK / (problem.rows * problem.features.length * outputCount(problem)));
  const maxLeaves = Math.min(255, Math.round(numberOf(recipe, 'maxLeaves') * growth ** 0.3));
  const larger = withParams(recipe, {
    maxIter: Math.ceil(1.5 * rounds),
    ...(!isPinned(recipe, 'maxLeaves') && { maxLeaves }),
  });
  const validationFraction = Math.min(0.1, WATCHED_ROWS / problem.rows);
  const slowed = paced(larger, Math.min(1.5, affordable / (1.5 * rounds)));
  return withParams(slowed, {
    maxIter: Math.ceil(Math.min(numberOf(slowed, 'maxIter'), affordable)),
    validationFraction,
    patience: 30,
  });
}

/** How many times longer a recipe takes than it did in the search, on the same rows. */
function effort(recipe: Recipe, { recipe: tried }: Trial): number {
  const ratio = (param: string): number => numberOf(recipe, param) / numberOf(tried, param) || 1;
  return recipe.model === 'linear' ? 1 : ratio('maxIter') * ratio('numTrees') * ratio('maxLeaves') ** 0.2;
}

export interface RefitPlan {
  readonly recipes: readonly Recipe[];
  /** The share of the rows that there is time for. */
  readonly share: number;
}

/** `rows` has an entry for each fit that is to be made. A small model keeps the size that it had in the search. */
export function planRefit(
  problem: Problem,
  { members, weights }: Pick<Mix, 'members' | 'weights'>,
  {
    foldRows,
    rows,
    small,
    threads,
    deadline,
  }: { foldRows: number; rows: readonly number[]; small: boolean; threads?: number; deadline: Deadline },
): RefitPlan {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const shareOf = (at: number): number => (members.length === 1 ? 1 : weights[at] / total);
  const recipes = members.map((trial, at) =>
    small ? trial.recipe : grown(trial, problem, problem.rows / foldRows, maxNodes(problem) * shareOf(at)),
  );
  if (!deadline.isSet) return { recipes, share: 1 };
  const cores = threadCount(fitMember, threads);
  const secondsFor = (all: readonly Recipe[]): number => {
    const each = rows.flatMap((count) =>
      all.map((recipe, at) => (members[at].seconds * effort(recipe, members[at]) * count) / foldRows),
    );
    const inAll = each.reduce((sum, seconds) => sum + seconds, 0);
    return problem.rows > MANY_ROWS ? inAll / Math.sqrt(cores) : Math.max(inAll / cores, ...each);
  };
  const allowed = 0.7 * deadline.secondsLeft;
  const hurried = recipes.map((recipe) => paced(recipe, Math.max(0.15, Math.min(1, allowed / secondsFor(recipes)))));
  return { recipes: hurried, share: Math.min(1, (1.15 * allowed) / secondsFor(hurried)) };
}

/** The members' stages as one list, with each stage that they share only once. */
const merged = (members: readonly (readonly FittedStage[])[]): FittedStage[] => [
  ...new Map(members.flat().map((stage) => [stage.id, stage])).values(),
];

/** The recipe with the number of rounds at which it stopped, so that the next fit needs to hold back no rows. */
function stopped(recipe: Recipe, stages: readonly FittedStage[]): Recipe {
  const { validationFraction, patience: _patience, ...params } = recipe.params;
  if (validationFraction === undefined || isPinned(recipe, 'validationFraction')) return recipe;
  return {
    ...recipe,
    params: { ...params, maxIter: Math.max(1, countRounds(stages[stages.length - 1].fitted.state as TreeEnsemble)) },
  };
}

export interface Refit {
  /** For each frame, the stages of all recipes, unless time ran out. */
  readonly fits: readonly (readonly FittedStage[] | undefined)[];
  readonly recipes: readonly Recipe[];
}

async function oneByOne(
  problem: Problem,
  start: readonly Recipe[],
  frames: readonly Frame[],
  options: Options,
  deadline: Deadline,
): Promise<Refit> {
  let recipes = start;
  const fitAll = (frame: Frame): Promise<FittedStage[] | undefined> =>
    deadline.within(options.signal, async (signal, check) => {
      const members: FittedStage[][] = [];
      const onProgress: FitOptions['onProgress'] = (progress) => (check(), options.onProgress?.(progress));
      for (const recipe of recipes)
        members.push(await fitRecipe(problem, recipe, frame, { ...options, signal, onProgress }));
      recipes = recipes.map((recipe, at) => stopped(recipe, members[at]));
      return merged(members);
    });
  const fits: (FittedStage[] | undefined)[] = [];
  for (const frame of frames) fits.push(await fitAll(frame));
  // A lone fit that held rows back to stop on is made again with them.
  if (frames.length === 1 && recipes.some((recipe, at) => recipe !== start[at]))
    fits[0] = (await fitAll(frames[0])) ?? fits[0];
  return { fits, recipes };
}

/** Fits all recipes on each frame in turn. */
export async function refit(
  problem: Problem,
  { recipes, share }: RefitPlan,
  whole: readonly Frame[],
  options: Options,
  deadline: Deadline,
): Promise<Refit> {
  const frames = whole.map((frame) =>
    share < 1 ? frame.take(sampleRows(frame.numRows, Math.ceil(share * frame.numRows), options.seed)) : frame,
  );
  const inTurn =
    problem.rows > MANY_ROWS ||
    recipes.length * frames.length === 1 ||
    recipes.some(({ params }) => params.validationFraction !== undefined);
  if (inTurn) return oneByOne(problem, recipes, frames, options, deadline);
  const jobs = frames.flatMap((frame) =>
    recipes.map((recipe) => ({ problem, recipe, training: frame.data, seed: options.seed })),
  );
  const made = await runQueue(fitMember, jobs, {
    ...options,
    step: 'Fitting the model',
    deadline,
    tiny: isTiny(problem, problem.rows),
  });
  const fits = frames.map((_, at) => {
    const members = made.slice(at * recipes.length, (at + 1) * recipes.length).filter((stages) => stages !== undefined);
    if (members.length < recipes.length) return undefined;
    return merged(members.map((stages) => stages.map((data) => stageFromData(data, modelKinds) as FittedStage)));
  });
  return { fits, recipes };
}

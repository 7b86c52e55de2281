// Fits the chosen recipes for good: on more rows than a fold had, and with more care than a search can afford.
import { featureStages, type FitOptions, type Frame, type StageKind } from '@autopipe/core';
import { stageFromData, type FittedStage } from '@autopipe/core/internal';
import { linearStages, neuralStages, treeStages } from '@autopipe/learn';
import { countRounds } from '@autopipe/learn/internal';
import { sampleRows } from '../../columns/sample.js';
import type { Recipe } from '../../learners/index.js';
import { isPinned, numberOf, withoutParams, withParams } from '../../learners/params.js';
import { ensembleOf } from '../../learners/trees.js';
import { autoStages } from '../../stages.js';
import type { Deadline } from '../deadline.js';
import type { Problem } from '../problem.js';
import { fitRecipe } from '../validation/fitting.js';
import { isTiny, type SeededOptions } from '../validation/folds.js';
import { fitMember } from '../validation/jobs.js';
import { runQueue } from '../validation/queue.js';

/** Every kind of stage that an automatic model can hold. */
export const modelKinds: readonly StageKind[] = [
  ...featureStages,
  ...linearStages,
  ...treeStages,
  ...neuralStages,
  ...autoStages,
];

/** This share of further rows lowers a large table's loss by too little to be worth a second fit. */
export const MISSABLE = 0.06;

/** One recipe's fits on fewer cells are over before workers could start. */
const CELLS_FOR_LONE_FIT = 20_000;

export interface Schedule {
  readonly recipes: readonly Recipe[];
  /** The same in the search's longer steps, for the fit that is only tested. Its score errs a little on the safe side. */
  readonly testedRecipes?: readonly Recipe[];
  /** The share of the rows that there is time for. */
  readonly share: number;
  /** Set when there is time for only one fit, which must then be the one that the holdout tests. */
  readonly fitsOnce?: boolean;
  /** Whether the rows are so many that each fit gets all threads in turn. */
  readonly isLarge: boolean;
}

/** The members' stages as one list, with each stage that they share only once. */
const merged = (members: readonly (readonly FittedStage[])[]): FittedStage[] => [
  ...new Map(members.flat().map((stage) => [stage.id, stage])).values(),
];

/** The recipe with the number of rounds at which it stopped, so that the next fit needs to hold back no rows. */
function stopped(recipe: Recipe, stages: readonly FittedStage[]): Recipe {
  if (recipe.params.validationFraction === undefined || isPinned(recipe, 'validationFraction')) return recipe;
  const ensemble = ensembleOf(stages[stages.length - 1]);
  const maxIter = Math.max(1, countRounds(ensemble));
  // One that stopped by itself before its limit had all the rounds that it could use.
  const isCutShort = recipe.isCutShort && (ensemble.validationLoss?.length ?? 0) >= numberOf(recipe, 'maxIter');
  return withParams(withoutParams({ ...recipe, isCutShort }, 'validationFraction', 'patience'), { maxIter });
}

export interface Fits {
  /** For each frame, the stages of all recipes, unless time ran out. */
  readonly fits: readonly (readonly FittedStage[] | undefined)[];
  readonly recipes: readonly Recipe[];
}

async function oneByOne(
  problem: Problem,
  start: readonly Recipe[],
  frames: readonly Frame[],
  options: SeededOptions,
  deadline: Deadline,
): Promise<Fits> {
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
  // A lone fit that held many rows back to stop on is made again with them.
  const heldBack = start.some(
    (recipe, at) => recipe !== recipes[at] && numberOf(recipe, 'validationFraction') > MISSABLE,
  );
  if (frames.length === 1 && !deadline.isSet && heldBack) fits[0] = (await fitAll(frames[0])) ?? fits[0];
  return { fits, recipes };
}

/** Fits all recipes on each frame in turn. */
export async function fitMembers(
  problem: Problem,
  { recipes, testedRecipes = recipes, share, isLarge }: Schedule,
  whole: readonly Frame[],
  options: SeededOptions,
  deadline: Deadline,
): Promise<Fits> {
  const frames = whole.map((frame) =>
    share < 1 ? frame.take(sampleRows(frame.numRows, Math.ceil(share * frame.numRows), options.seed)) : frame,
  );
  const inTurn =
    isLarge ||
    recipes.length * frames.length === 1 ||
    (recipes.length === 1 && problem.rows * problem.features.length < CELLS_FOR_LONE_FIT) ||
    recipes.some(({ params }) => params.validationFraction !== undefined);
  if (inTurn) return oneByOne(problem, recipes, frames, options, deadline);
  const jobs = frames.flatMap((frame, at) => {
    const own = at < frames.length - 1 ? testedRecipes : recipes;
    return own.map((recipe) => ({ problem, recipe, training: frame.data, seed: options.seed }));
  });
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

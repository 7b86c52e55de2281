// Successive halving: every recipe runs on the first folds, and only those that show promise run on the rest.
import type { Params } from '@autopipe/core';
import { isTiny, type Arena } from './arena.js';
import type { Deadline } from './deadline.js';
import { validateRecipe, type FoldResult } from './jobs.js';
import { commonFolds, Mixer, type Trial } from './mixing.js';
import { runQueue, type QueueOptions } from './queue.js';
import type { Predictions, Recipe } from './recipe.js';

/** The first rung takes as many folds as give this many validation rows. */
const FIRST_RUNG_ROWS = 1500;
/** A fold that stopped this close to the common number of rounds is not fitted again. */
const ROUNDS_TOLERANCE = 0.15;

/** A trial after the first rung. `stale` folds were stopped on their own validation rows, which flatters them. */
type Entrant = Trial & { readonly stale: readonly number[] };

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const isSound = (predictions: Predictions): boolean => predictions.every((values) => values.every(Number.isFinite));

function runFolds(
  arena: Arena,
  jobs: readonly (readonly [Recipe, number])[],
  timing: Pick<QueueOptions, 'step' | 'deadline' | 'lastStart'>,
): Promise<(FoldResult | undefined)[]> {
  const { problem, folds, options } = arena;
  const inputs = jobs.map(([recipe, at]) => {
    const { training, validation } = folds[at];
    return { problem, recipe, training: training.data, validation: validation.data, seed: options.seed + at };
  });
  return runQueue(validateRecipe, inputs, {
    ...options,
    ...timing,
    tiny: isTiny(problem, folds[0].training.numRows),
  });
}

/** The place with the least loss over all folds. A curve that stopped early keeps its last value. */
function bestPlace(curves: readonly ArrayLike<number>[]): number {
  let best = 0;
  let least = Infinity;
  for (let place = 0; curves.some((curve) => place < curve.length); place++) {
    const loss = mean(curves.map((curve) => curve[Math.min(place, curve.length - 1)]));
    if (loss < least) {
      best = place;
      least = loss;
    }
  }
  return best;
}

/** Fixes what the recipe tunes at one value for all folds. */
function settle(origin: Recipe, results: readonly FoldResult[]): Entrant {
  const { tune, ...recipe } = origin;
  const place = bestPlace(results.map(({ losses }) => losses));
  const { patience: _patience, ...untimed } = recipe.params;
  const params: Params =
    tune === 'rounds'
      ? { ...untimed, maxIter: place + 1 }
      : tune
        ? { ...recipe.params, regParam: tune[place] }
        : recipe.params;
  const nearest = results.map(({ predictions }) => predictions.find(([at]) => at === place) ?? predictions[0]);
  const share = (place + 1) / mean(nearest.map(([at]) => at + 1));
  return {
    recipe: { ...recipe, params },
    origin,
    folds: nearest.map(([, predictions]) => predictions),
    stale: nearest.flatMap(([at], fold) =>
      Math.abs(Math.log((at + 1) / (place + 1))) > ROUNDS_TOLERANCE ? [fold] : [],
    ),
    nodes: mean(results.map(({ nodes }) => nodes)) * share,
    seconds: (mean(results.map(({ seconds }) => seconds)) * share) / (typeof tune === 'object' ? tune.length : 1),
  };
}

/** The leading results, up to the first that the deadline cut off. */
function finished<T>(results: readonly (T | undefined)[]): T[] {
  const end = results.indexOf(undefined);
  return results.slice(0, end < 0 ? undefined : end) as T[];
}

function firstRungFolds({ folds }: Arena): number {
  return Math.min(folds.length, Math.ceil(FIRST_RUNG_ROWS / folds[0].label.length));
}

/** Those in the best blend so far, and those close to the best alone. The fewer rows have spoken, the wider the margin. */
function promising(arena: Arena, entrants: readonly Entrant[], rivals: readonly Trial[]): Entrant[] {
  const all = [...entrants, ...rivals];
  const mixer = new Mixer(arena, all);
  const { members } = mixer.best(all);
  const least = Math.min(...all.map((trial) => mixer.alone(trial).loss));
  const margin = 1 + Math.max(0.003, 40 / (commonFolds(all) * arena.folds[0].label.length));
  return entrants.filter((entrant) => members.includes(entrant) || mixer.alone(entrant).loss <= least * margin);
}

async function complete(arena: Arena, entrants: readonly Entrant[], deadline: Deadline): Promise<Trial[]> {
  // Fold by fold, so that wherever the deadline falls, all have come about equally far.
  const jobs = arena.folds.flatMap((_, fold) =>
    entrants
      .filter(({ folds, stale }) => fold >= folds.length || stale.includes(fold))
      .map((entrant) => ({ entrant, fold })),
  );
  const results = await runFolds(
    arena,
    jobs.map(({ entrant, fold }) => [entrant.recipe, fold]),
    { step: 'Validating the best', deadline },
  );
  return entrants.map((entrant) => {
    const folds = arena.folds.map((_, fold) => {
      const made = results[jobs.findIndex((job) => job.entrant === entrant && job.fold === fold)]?.predictions[0][1];
      return made && isSound(made) ? made : entrant.folds.at(fold);
    });
    return { ...entrant, folds: finished(folds) };
  });
}

export interface Standings {
  /** Those that the model may be made of. */
  readonly finalists: readonly Trial[];
  /** Those that were cut after the first rung. */
  readonly cut: readonly Trial[];
}

/** Races recipes against each other, and against the finalists of an earlier race. */
export async function race(
  arena: Arena,
  recipes: readonly Recipe[],
  deadline: Deadline,
  earlier: Standings = { finalists: [], cut: [] },
): Promise<Standings> {
  const count = firstRungFolds(arena);
  const jobs = recipes.flatMap((recipe) => Array.from({ length: count }, (_, fold) => [recipe, fold] as const));
  const results = await runFolds(arena, jobs, { step: 'Trying candidates', deadline, lastStart: deadline.share(0.6) });
  const runs = recipes.map((_, at) => finished(results.slice(at * count, (at + 1) * count)));
  const reached = Math.max(1, earlier.finalists.length > 0 ? count : 0, ...runs.map(({ length }) => length));
  const entrants = recipes
    .flatMap((recipe, at) => (runs[at].length === reached ? [settle(recipe, runs[at])] : []))
    .filter(({ folds }) => folds.every(isSound));
  if (entrants.length === 0) return earlier;
  const kept = promising(arena, entrants, earlier.finalists);
  const completed = await complete(arena, kept, deadline);
  const needed = Math.max(0, ...earlier.finalists.map(({ folds }) => folds.length));
  return {
    finalists: [...earlier.finalists, ...completed.filter(({ folds }) => folds.length >= needed)],
    cut: [
      ...earlier.cut,
      ...completed.filter(({ folds }) => folds.length < needed),
      ...entrants.filter((entrant) => !kept.includes(entrant)),
    ],
  };
}

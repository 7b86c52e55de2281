// Successive halving: every recipe runs on the first folds, and only those that show promise run on the rest.
import type { Size } from '../../learners/family.js';
import { familyOf, type Recipe } from '../../learners/index.js';
import { objectiveFor } from '../../learners/objectives.js';
import { fixedAt } from '../../learners/tuning.js';
import { scoreAlone } from '../blending/head.js';
import { priceOf } from '../blending/price.js';
import { isWantedForRepeats } from '../blending/repeats.js';
import { commonFolds, EnsembleSelector, type Trial } from '../blending/selection.js';
import type { Deadline } from '../deadline.js';
import type { Predictions, Problem } from '../problem.js';
import { isTiny, type CrossValidation } from './folds.js';
import { foldJob, validateRecipe, type FoldResult } from './jobs.js';
import { runQueue, type QueueOptions } from './queue.js';

/** The first rung takes as many folds as give this many validation rows. */
const FIRST_RUNG_ROWS = 1500;
/** A fold is fitted again unless its own stopping point moves its loss by less than this share from the common one's. */
const FLATTERY = 0.004;
/** A recipe goes on if its loss is within `rows` ÷ the validated rows of the best. Wider is safer, and slower. */
const MARGIN = { rows: 40, least: 0.003 };
/** Under a budget, no recipe enters after this share of the time, which leaves the rest for the other folds. */
const FIRST_RUNG_SHARE = 0.6;

/** A trial after the first rung. `stale` folds were stopped on their own validation rows, which flatters them. */
type NewTrial = Trial & { readonly stale: readonly number[] };

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const isSound = (predictions: Predictions): boolean => predictions.every((values) => values.every(Number.isFinite));

function runFolds(
  cv: CrossValidation,
  jobs: readonly (readonly [Recipe, number])[],
  timing: Pick<QueueOptions, 'step' | 'deadline' | 'lastStart'>,
): Promise<(FoldResult | undefined)[]> {
  const { problem, folds, options } = cv;
  const inputs = jobs.map(([recipe, at]) => ({ ...foldJob(cv, at), recipe }));
  return runQueue(validateRecipe, inputs, {
    ...options,
    ...timing,
    tiny: isTiny(problem, folds[0].training.numRows),
  });
}

/** The place with the least cost over all folds. A curve that stopped early keeps its last value. */
export function bestPlace(
  curves: readonly ArrayLike<number>[],
  costOf: (loss: number, place: number) => number,
): number {
  let best = 0;
  let least = Infinity;
  for (let place = 0; curves.some((curve) => place < curve.length); place++) {
    const cost = costOf(mean(curves.map((curve) => curve[Math.min(place, curve.length - 1)])), place);
    if (cost < least) {
      best = place;
      least = cost;
    }
  }
  return best;
}

/** Fixes what the recipe tunes at one value for all folds. A further step must gain more than its size costs. */
function tunedTrial(problem: Problem, origin: Recipe, results: readonly FoldResult[]): NewTrial {
  const hasSteps = origin.tune !== undefined && origin.tune.values === undefined;
  const lastPlaces = results.map(({ predictions }) => predictions[predictions.length - 1][0]);
  const shareAt = (place: number): number => (hasSteps ? (place + 1) / (mean(lastPlaces) + 1) : 1);
  const nodes = mean(results.map(({ size }) => size.nodes));
  const visits = mean(results.map(({ size }) => size.visits));
  const growsWithSteps = hasSteps && familyOf(origin).steps?.addsToSize === true;
  const sizeAt = (place: number): Size =>
    growsWithSteps ? { nodes: nodes * shareAt(place), visits: visits * shareAt(place) } : { nodes, visits };

  // Prices are shares of a loss in the target's units, which a squared error or a deviance is not.
  const { task, quantile } = objectiveFor(problem, origin);
  const power = task === 'regression' && quantile === undefined ? 0.5 : 1;
  const curves = results.map(({ losses }) => losses);
  const place = bestPlace(curves, (loss, at) => loss ** power * (1 + priceOf(sizeAt(at), problem)));

  const nearest = results.map(({ predictions }) => predictions[Math.min(place, predictions.length - 1)]);
  const isStale = (at: number, curve: ArrayLike<number>): boolean => {
    if (at === place) return false;
    return place >= curve.length || Math.abs((curve[place] / curve[at]) ** power - 1) > FLATTERY;
  };
  const fits = mean(results.map(({ predictions }) => predictions.length));
  return {
    recipe: fixedAt(origin, place),
    origin,
    folds: nearest.map(([, predictions]) => predictions),
    stale: nearest.flatMap(([at], fold) => (isStale(at, curves[fold]) ? [fold] : [])),
    size: sizeAt(place),
    seconds: (mean(results.map(({ seconds }) => seconds)) * shareAt(place)) / fits,
  };
}

/** The leading results, up to the first that the deadline cut off. */
function finished<T>(results: readonly (T | undefined)[]): T[] {
  const end = results.indexOf(undefined);
  return results.slice(0, end < 0 ? undefined : end) as T[];
}

function firstRungFolds({ folds }: CrossValidation): number {
  return Math.min(folds.length, Math.ceil(FIRST_RUNG_ROWS / folds[0].label.length));
}

/**
 * Those in the best blend so far, the best by the user's metric, those close to the least loss, and the first round's
 * forest where rows repeat. The fewer rows have been validated, the wider the margin.
 */
function promising(cv: CrossValidation, trials: readonly NewTrial[], rivals: readonly Trial[]): NewTrial[] {
  const all = [...trials, ...rivals];
  const selector = new EnsembleSelector(cv, all);
  const { members } = selector.best(all);
  const least = Math.min(...all.map((trial) => selector.alone(trial).loss));
  const margin = 1 + Math.max(MARGIN.least, MARGIN.rows / (commonFolds(all) * cv.folds[0].label.length));
  const sign = cv.scoring.largerIsBetter ? -1 : 1;
  const scores = all.map((trial) => sign * scoreAlone(cv, selector.alone(trial), commonFolds(all)));
  const leader = all.at(scores.indexOf(Math.min(...scores)));
  const isClose = (trial: Trial): boolean => selector.alone(trial).loss <= least * margin;
  const isWanted = (trial: Trial): boolean => rivals.length === 0 && isWantedForRepeats(cv.problem, trial.recipe);
  return trials.filter((trial) => members.includes(trial) || trial === leader || isClose(trial) || isWanted(trial));
}

async function complete(cv: CrossValidation, trials: readonly NewTrial[], deadline: Deadline): Promise<Trial[]> {
  // Fold by fold, so that wherever the deadline falls, all have come about equally far.
  const jobs = cv.folds.flatMap((_, fold) =>
    trials.filter(({ folds, stale }) => fold >= folds.length || stale.includes(fold)).map((trial) => ({ trial, fold })),
  );
  const results = await runFolds(
    cv,
    jobs.map(({ trial, fold }) => [trial.recipe, fold]),
    { step: 'Validating the best', deadline },
  );
  return trials.map((trial) => {
    const folds = cv.folds.map((_, fold) => {
      const made = results[jobs.findIndex((job) => job.trial === trial && job.fold === fold)]?.predictions[0][1];
      return made && isSound(made) ? made : trial.folds.at(fold);
    });
    return { ...trial, folds: finished(folds) };
  });
}

export interface Leaderboard {
  /** Those that the model may be made of. */
  readonly finalists: readonly Trial[];
  /** Those that were cut after the first rung. */
  readonly cut: readonly Trial[];
}

/** Compares recipes with each other, and with the finalists of an earlier round. */
export async function compareRecipes(
  cv: CrossValidation,
  recipes: readonly Recipe[],
  deadline: Deadline,
  earlier: Leaderboard = { finalists: [], cut: [] },
): Promise<Leaderboard> {
  const count = firstRungFolds(cv);
  const jobs = recipes.flatMap((recipe) => Array.from({ length: count }, (_, fold) => [recipe, fold] as const));
  const results = await runFolds(cv, jobs, {
    step: 'Trying candidates',
    deadline,
    lastStart: deadline.share(FIRST_RUNG_SHARE),
  });
  const runs = recipes.map((_, at) => finished(results.slice(at * count, (at + 1) * count)));
  const reached = Math.max(1, earlier.finalists.length > 0 ? count : 0, ...runs.map(({ length }) => length));
  const trials = recipes
    .flatMap((recipe, at) => (runs[at].length === reached ? [tunedTrial(cv.problem, recipe, runs[at])] : []))
    .filter(({ folds }) => folds.every(isSound));
  if (trials.length === 0) return earlier;
  const kept = promising(cv, trials, earlier.finalists);
  const completed = await complete(cv, kept, deadline);
  const needed = Math.max(0, ...earlier.finalists.map(({ folds }) => folds.length));
  return {
    finalists: [...earlier.finalists, ...completed.filter(({ folds }) => folds.length >= needed)],
    cut: [
      ...earlier.cut,
      ...completed.filter(({ folds }) => folds.length < needed),
      ...trials.filter((trial) => !kept.includes(trial)),
    ],
  };
}

// What is to be fitted: found by a search, or laid down by the user.
import type { Frame, Params } from '@autopipe/core';
import type { MetricName } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import type { Candidate } from '../report/types.js';
import { foldsOf, sampleRows, takeCompact } from '../search/arena.js';
import type { Deadline } from '../search/deadline.js';
import { thresholdMetric, type Head } from '../search/head.js';
import { penalty } from '../search/portfolio.js';
import { suitsLinear } from '../search/preparation.js';
import { outputCount, type Learner, type Problem, type Recipe } from '../search/recipe.js';
import type { RefitPlan } from '../search/refit.js';
import { planRefit } from '../search/schedule.js';
import { search } from '../search/search.js';
import { foldCount, foldSplits, takeKeys } from './partition.js';
import { fitOptions, type Table } from './table.js';

export interface Plan extends RefitPlan {
  /** Absent when the one learner's own prediction is the model's. */
  readonly head?: Head;
  readonly candidates: readonly Candidate[];
  readonly outOfFold?: Scored;
  readonly folds: number;
  readonly searchedRows: number;
  readonly tunedFor?: MetricName;
}

/** The search takes at most this many rows, and fewer the wider the table and the more classes it has. */
const MIN_SEARCHED = 4000;
const MAX_SEARCHED = 40_000;
const SEARCHED_CELLS = 2_000_000;
/** Cells that a second of budget can search, on a machine of ordinary speed. */
const CELLS_PER_SECOND = 40_000;
/** Unless the number of folds is given, they are run only until this many rows have been validated. */
const ENOUGH_VALIDATED = 6000;

/** One recipe, with no search. A head is added only where a class could otherwise get a probability of 0. */
function plain(problem: Problem, recipe: Recipe): Plan {
  const needsFloor = problem.task !== 'regression' && recipe.model !== 'gbt';
  const head = needsFloor ? { weights: [1], intercepts: problem.classes.map(() => 0) } : undefined;
  return { recipes: [recipe], share: 1, head, candidates: [], folds: 0, searchedRows: 0 };
}

/** The named learner with exactly the params given and its own defaults. */
export const givenPlan = (problem: Problem, model: Learner, params: Params): Plan =>
  plain(problem, {
    name: model,
    model,
    params,
    pinned: Object.keys(params),
    basis: { outliers: 'keep', segments: 1, withScaling: false },
  });

/** A model that is quick to fit and hard to overfit, for when there are no rows or no time to choose a better one. */
export function cautiousPlan({ metric, trainingLabel: label, settings }: Table, problem: Problem): Plan {
  const isLinear =
    settings.model === 'linear' || (settings.model === 'auto' && label.length < 300 && suitsLinear(problem));
  const model = isLinear ? 'linear' : settings.model === 'auto' ? 'gbt' : settings.model;
  const params = {
    linear: { standardization: false, regParam: penalty({ problem, metric, label }, 0.3) },
    tree: { maxLeaves: 16, minInstancesPerNode: 10 },
    forest: { numTrees: 10, maxLeaves: 32 },
    gbt: {
      maxIter: Math.ceil(30 / Math.sqrt(outputCount(problem))),
      stepSize: 0.2,
      maxLeaves: 8,
      minInstancesPerNode: 10,
      // Subsets of levels that have a few rows each would fit any labels.
      minCategoryCount: 50,
      leafL2: 5,
    },
  }[model];
  return plain(problem, { name: model, model, params, basis: { outliers: 'fence', segments: 1 } });
}

/** The head makes the decision, so a threshold that the user gave the learner must reach it. */
export function withGivenThresholds(plan: Plan, { threshold, thresholds }: Params): Plan {
  const given =
    (thresholds as number[] | undefined) ?? (typeof threshold === 'number' ? [1 - threshold, threshold] : undefined);
  return given && plan.head ? { ...plan, head: { ...plan.head, thresholds: given }, tunedFor: undefined } : plan;
}

function searchedRowCount(problem: Problem, deadline: Deadline, slowness: number): number {
  const width = problem.features.length * Math.sqrt(outputCount(problem));
  const usual = Math.min(MAX_SEARCHED, Math.max(MIN_SEARCHED, SEARCHED_CELLS / width));
  return Math.floor(
    deadline.isSet
      ? Math.min(2 * usual, Math.max(1000, (CELLS_PER_SECOND * deadline.secondsLeft) / slowness / width))
      : usual,
  );
}

/** Searches on the training rows, or a sample of them. Gives `undefined` if they are too few, or time runs out. */
export async function searchedPlan(
  table: Table,
  problem: Problem,
  training: Frame,
  { deadline, slowness }: { deadline: Deadline; slowness: number },
): Promise<Plan | undefined> {
  const { settings, split, metric } = table;
  const { model, params, small, seed } = settings;
  const sample = sampleRows(training.numRows, searchedRowCount(problem, deadline, slowness), seed);
  const keys = takeKeys(table.keys(), split ? sample.map((row) => split.train[row]) : sample);
  const splits = foldSplits(keys, foldCount(keys, settings), seed);
  const needed = settings.folds ?? Math.max(2, Math.ceil((ENOUGH_VALIDATED * splits.length) / sample.length));
  const folds = foldsOf(problem, takeCompact(training, sample), splits.slice(0, needed));
  if (folds.length === 0) return undefined;

  const brief = {
    model: model === 'auto' ? undefined : model,
    params,
    small,
    single: small || model !== 'auto' || training.numRows > 4 * sample.length,
  };
  const arena = { problem, folds, metric, options: fitOptions(settings) };
  const foldRows = folds[0].training.numRows;
  const choice = await search(arena, brief, deadline, problem.rows / foldRows);
  if (!choice) return undefined;
  const { members, ...found } = choice;
  const circumstances = {
    problem,
    training,
    foldRows,
    small,
    options: arena.options,
    deadline,
  };
  const plan = await planRefit({ members, weights: found.head.weights }, circumstances);
  const used = Math.max(...found.candidates.map((candidate) => candidate.folds));
  return { ...plan, ...found, folds: used, searchedRows: sample.length, tunedFor: thresholdMetric(problem, metric) };
}

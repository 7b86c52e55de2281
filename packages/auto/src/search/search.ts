// The search step: from a table and its features to the recipes and weights that the model will be made of.
import type { Frame, Params, Task } from '@autopipe/core';
import type { FittedStage } from '@autopipe/core/internal';
import type { MetricName } from '@autopipe/tuning';
import type { Scored } from '@autopipe/tuning/internal';
import { outputCount, type Feature } from '../columns/feature.js';
import { sampleRows } from '../columns/sample.js';
import { familyOf, learnerStage, type Recipe } from '../learners/index.js';
import { areSkewedAmounts } from '../learners/skew.js';
import type { Candidate } from '../report/types.js';
import type { Settings } from '../train/options.js';
import { foldCount, foldSplits, takeKeys } from '../train/partition.js';
import { fitOptions, type Table } from '../train/table.js';
import { choose } from './blending/choose.js';
import type { Head } from './blending/head.js';
import { thresholdScoring } from './blending/metric.js';
import { checkFamily } from './candidates/portfolio.js';
import { runRounds } from './candidates/rounds.js';
import { fallbackRecipe, givenRecipe } from './candidates/unsearched.js';
import type { Deadline } from './deadline.js';
import { problemOf, workFrame } from './from-table.js';
import { defaultLimits, type SearchLimits } from './limits.js';
import type { Problem } from './problem.js';
import { MISSABLE, type Schedule } from './refit/fits.js';
import { scheduleRefit } from './refit/schedule.js';
import { findTrend } from './trend.js';
import { fitRecipe } from './validation/fitting.js';
import { forgetFolds } from './validation/fold-cache.js';
import { foldsOf, takeCompact, type Fold } from './validation/folds.js';

/** What the model is to be made of. */
export interface Selection extends Schedule {
  /** Absent when the one learner's own prediction is the model's. */
  readonly head?: Head;
  /** Each recipe's share of the blend. They sum to 1. */
  readonly shares: readonly number[];
  readonly tunedFor?: MetricName;
}

/** What cross-validation found. */
export interface Validated {
  readonly candidates: readonly Candidate[];
  readonly folds: number;
  readonly searchedRows: number;
  /** The chosen model's predictions in the target's units, and the table's rows that they are for. */
  readonly outOfFold?: Scored;
  readonly outOfFoldRows?: Int32Array;
}

/** A quick model of a few rows, made first so that any budget ends with one. */
export interface Fallback {
  readonly selection: Selection;
  readonly stages: readonly FittedStage[];
  readonly rows: number;
  /** How many times longer than on an ordinary machine it took. */
  readonly slowness: number;
}

export interface SearchResult {
  readonly problem: Problem;
  /** The features and label of the training rows. */
  readonly training: Frame;
  readonly selection: Selection;
  /** Whether the model is fitted again with the held-out rows. */
  readonly fitsTwice: boolean;
  /** Whether its predictions must be made to add up to the target's total. */
  readonly keepsTotals: boolean;
  /** Absent when nothing was compared. */
  readonly validated?: Validated;
  readonly fallback?: Fallback;
}

/** The fallback's size, and about what it takes on an ordinary machine. A slower one searches on fewer rows. */
const FALLBACK = { cells: 30_000, leastRows: 300, seconds: 0.12 };
/** What a second of budget can search on an ordinary machine, and how far a budget may move the usual sample. */
const BUDGETED = { cellsPerSecond: 40_000, leastRows: 1000, mostGrowth: 2 };
/** With this many times the searched rows, a second member's fit would cost far more than it adds. */
const SINGLE_MEMBER_GROWTH = { usual: 4, best: 16 };

/** Throws for a wrong param, so that it fails before any work is done. */
export function checkLearner({ model, params }: Settings, task: Task): void {
  if (model !== 'auto') learnerStage(model, task, params, model);
}

/** One recipe, with no search. A head is added only where a class could otherwise get a probability of 0. */
function onItsOwn(problem: Problem, recipe: Recipe): Selection {
  const needsFloor = problem.task !== 'regression' && familyOf(recipe).givesZeros;
  const head = needsFloor ? { weights: [1], intercepts: problem.classes.map(() => 0) } : undefined;
  return { recipes: [recipe], shares: [1], share: 1, isLarge: false, head };
}

/** The head makes the decision, so a threshold that the user gave the learner must reach it. */
function withGivenThresholds(selection: Selection, { threshold, thresholds }: Params): Selection {
  const given = typeof threshold === 'number' && !thresholds ? [1 - threshold, threshold] : thresholds;
  if (!given || !selection.head) return selection;
  return { ...selection, head: { ...selection.head, thresholds: given as number[] }, tunedFor: undefined };
}

async function fitFallback(table: Table, problem: Problem, training: Frame, recipe: Recipe): Promise<Fallback> {
  const options = { ...fitOptions(table.settings), threads: 1 };
  const count = Math.max(FALLBACK.leastRows, Math.floor(FALLBACK.cells / training.names.length));
  const few = training.take(sampleRows(training.numRows, count, options.seed));
  const started = performance.now();
  const stages = await fitRecipe(problem, recipe, few, options);
  const slowness = Math.max(1, (performance.now() - started) / 1000 / FALLBACK.seconds);
  return { selection: onItsOwn(problem, recipe), stages, rows: few.numRows, slowness };
}

/** Fewer rows the wider the table, the more classes it has, and the less time there is. */
function searchedRowCount(problem: Problem, seconds: number, limits: SearchLimits): number {
  const width = problem.features.length * Math.sqrt(outputCount(problem));
  const usual = Math.min(limits.mostSearchedRows, Math.max(limits.leastSearchedRows, limits.searchedCells / width));
  if (seconds === Infinity) return Math.floor(usual);
  const affordable = Math.max(BUDGETED.leastRows, (BUDGETED.cellsPerSecond * seconds) / width);
  return Math.floor(Math.min(BUDGETED.mostGrowth * usual, affordable));
}

/** The folds of these training rows. There are none if the rows are too few. */
function cutFolds(table: Table, problem: Problem, training: Frame, sample: Int32Array, limits: SearchLimits): Fold[] {
  const { settings, split } = table;
  const tableRows = split ? sample.map((row) => split.train[row]) : sample;
  const keys = takeKeys(table.keys(), tableRows);
  const splits = foldSplits(keys, foldCount(keys, settings), settings.seed);
  const needed =
    settings.folds ?? Math.max(2, Math.ceil((limits.validatedRows[problem.effort] * splits.length) / sample.length));
  return foldsOf(problem, takeCompact(training, sample), tableRows, splits.slice(0, needed));
}

/** A large table can do without its few held-out rows, unless they are the latest, which say the most about the next. */
function isWorthRefitting({ split, frame, settings }: Table, limits: SearchLimits): boolean {
  if (!split) return false;
  const isMissable = frame.numRows > limits.manyRows && split.validation.length <= MISSABLE * frame.numRows;
  return !isMissable || settings.time !== undefined;
}

/** Compares recipes by cross-validation on the training rows, or on a sample of them, and chooses the model. */
export async function searchModels(
  table: Table,
  features: readonly Feature[],
  deadline: Deadline,
  limits = defaultLimits,
): Promise<SearchResult> {
  const { settings, scoring, trainingLabel: label, trainingWeight: weight } = table;
  const { params, small } = settings;
  const model = settings.model === 'auto' ? undefined : settings.model;
  const options = fitOptions(settings);
  const stated = problemOf(table, features);
  if (model) checkFamily(model, stated);
  const training = workFrame(stated, table.training, { label, weight });
  const problem = settings.folds === 0 ? stated : { ...stated, trend: await findTrend(stated, training, options) };

  const cautious = fallbackRecipe(model, { problem, label });
  const fallback = deadline.isSet ? await fitFallback(table, problem, training, cautious) : undefined;
  const alone = onItsOwn(problem, model ? givenRecipe(model, params, problem) : cautious);
  const unsearched = {
    problem,
    training,
    fallback,
    selection: withGivenThresholds(alone, params),
    fitsTwice: isWorthRefitting(table, limits),
    keepsTotals: false,
  };
  if (settings.folds === 0) return unsearched;

  const count = searchedRowCount(problem, deadline.secondsLeft / (fallback?.slowness ?? 1), limits);
  const sample = sampleRows(training.numRows, count, settings.seed);
  const folds = cutFolds(table, problem, training, sample, limits);
  if (folds.length === 0) return unsearched;

  const cv = { problem, folds, scoring, options };
  const single =
    small || model !== undefined || training.numRows > SINGLE_MEMBER_GROWTH[problem.effort] * sample.length;
  const wanted = { model, params, small, single };
  const leaderboard = await runRounds(cv, wanted, deadline).finally(() => forgetFolds(folds));
  if (leaderboard.finalists.length === 0) return unsearched;

  const { members, shares, head, candidates, outOfFold } = choose(cv, leaderboard, wanted);
  const foldRows = folds[0].training.numRows;
  const inputs = { problem, training, foldRows, small, fitsTwice: unsearched.fitsTwice, limits, options, deadline };
  const schedule = await scheduleRefit({ members, shares }, inputs);
  const selection = { ...schedule, head, shares, tunedFor: thresholdScoring(problem, scoring)?.name };
  const validated = {
    candidates,
    folds: Math.max(...candidates.map((candidate) => candidate.folds)),
    searchedRows: sample.length,
    outOfFold,
    outOfFoldRows: Int32Array.from(folds.flatMap(({ rows }) => [...rows])).slice(0, outOfFold.label.length),
  };
  const keepsTotals = problem.objective.name === 'squared' && scoring.name !== 'custom' && areSkewedAmounts(label);
  return { ...unsearched, selection: withGivenThresholds(selection, params), validated, keepsTotals };
}

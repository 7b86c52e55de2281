// The last stage of a model: an ensemble's weights, with the floor, bounds and thresholds that go with them.
import { denseVector, doubleColumn, Frame, type Column } from '@autopipe/core';
import { runStages, type FittedStage } from '@autopipe/core/internal';
import { computeMetric, doublesOf, pooled, type Scored, type Scoring } from '@autopipe/tuning/internal';
import { familyOf, type Recipe } from '../../learners/index.js';
import { objectiveFor } from '../../learners/objectives.js';
import { areSkewedAmounts } from '../../learners/skew.js';
import { blend, type BlendParams } from '../../stages/blend.js';
import type { Problem } from '../problem.js';
import type { CrossValidation } from '../validation/folds.js';
import { joinArrays } from '../validation/labels.js';
import { memberColumns } from '../validation/outputs.js';
import { thresholdScoring } from './metric.js';
import { commonFolds, type Ensemble } from './selection.js';

/** What a Blend needs beyond the names of its columns. */
export interface Head extends Pick<BlendParams, 'min' | 'max' | 'thresholds'> {
  readonly weights: readonly number[];
  readonly intercepts: readonly number[];
}

/** A target that piles up at one end, as a capped price does, is taken to stop there. */
const PILE = { share: 0.02, leastRows: 10 };
/** An exponential can run away on a row that is unlike any in training, so it stops this many ranges above them. */
const RANGES_ABOVE = { level: 0.25, withTrend: 2 };
/** No model is surer than its rows can show: all other classes together keep this much of one row's share. */
const FLOOR_ROWS = 0.1;
/** For several classes the thresholds are a power of their shares: 0 picks the likeliest, and 1 treats all alike. */
const THRESHOLD_POWERS = [0, 0.25, 0.5, 0.75, 1];
/** A metric of the user's may punish errors on one side more. The quantiles of the errors that are tried as a shift. */
const SHIFT_QUANTILES = [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95];

function blendStage(
  { task, classes, rows, names }: Problem,
  members: readonly { columns: string[]; recipe: Recipe }[],
  head: Head,
): FittedStage {
  const { weights, intercepts, ...limits } = head;
  const shift = members.reduce((sum, { recipe }, at) => sum + weights[at] * (recipe.logShift ?? 0), 0);
  const stage = blend({
    task: task === 'regression' ? task : 'classification',
    members: members.map(({ columns, recipe }, at) => ({
      inputCols: columns,
      weight: weights[at],
      link: recipe.logShift === undefined ? 'identity' : 'exp',
      smoothing: familyOf(recipe).smoothing,
    })),
    intercepts: intercepts.map((intercept) => intercept - shift),
    floor: task === 'regression' ? 0 : FLOOR_ROWS / ((rows + 1) * classes.length),
    ...limits,
    labelCol: names.label,
    predictionCol: names.prediction,
    probabilityCol: names.probability,
    rawPredictionCol: names.rawPrediction,
  });
  return { ...stage, id: 'blend', fitted: { state: null } };
}

export const headStage = (problem: Problem, recipes: readonly Recipe[], head: Head): FittedStage =>
  blendStage(
    problem,
    recipes.map((recipe) => ({ recipe, columns: memberColumns(problem, recipe) })),
    head,
  );

/** The ensemble's out-of-fold predictions, by the same stage that will make the model's. */
function scoreFolds({ problem, folds }: CrossValidation, { members }: Ensemble, head: Head): Scored[] {
  const { names, task } = problem;
  const inputs = members.map(({ recipe }, at) => ({
    recipe: { ...recipe, logShift: undefined },
    columns: [`${names.prefix}${at}`],
  }));
  const stage = blendStage(problem, inputs, head);
  return folds.slice(0, commonFolds(members)).map(({ label, weight }, fold) => {
    const columnOf = (slots: readonly Float64Array[]): Column =>
      task === 'regression' ? doubleColumn(slots[0]) : { ...denseVector(label.length, 0), size: slots.length, slots };
    const { frame } = runStages(
      [stage],
      new Frame(members.map((member, at) => [inputs[at].columns[0], columnOf(member.folds[fold])])),
    );
    const probability = task === 'regression' ? undefined : frame.column(names.probability);
    return {
      label,
      weight,
      prediction: doublesOf(frame, names.prediction),
      probability: probability && 'slots' in probability ? probability.slots : undefined,
    };
  });
}

/** The user's metric for an ensemble as it is weighed, on the first `count` folds. */
export function scoreAlone(cv: CrossValidation, ensemble: Ensemble, count: number): number {
  const { weights, intercepts } = ensemble;
  return cv.scoring.measure(pooled(scoreFolds(cv, ensemble, { weights, intercepts }).slice(0, count)));
}

/** The objective's own metric for an ensemble as it is weighed, which unlike a user's metric is always a loss. */
export function lossOf(cv: CrossValidation, ensemble: Ensemble): number {
  const { metric, quantile } = objectiveFor(cv.problem);
  const { weights, intercepts } = ensemble;
  return computeMetric(metric, pooled(scoreFolds(cv, ensemble, { weights, intercepts })), { quantile });
}

/** Of these heads the one that scores best, and the first of equals. */
function bestHead(cv: CrossValidation, ensemble: Ensemble, scoring: Scoring, heads: readonly Head[]): Head {
  const sign = scoring.largerIsBetter ? 1 : -1;
  const merits = heads.map((head) => sign * scoring.measure(pooled(scoreFolds(cv, ensemble, head))));
  return heads[merits.reduce((best, merit, at) => (merit > merits[best] ? at : best), 0)];
}

function withThresholds(cv: CrossValidation, ensemble: Ensemble, head: Head, scoring: Scoring): Head {
  const { label, probability, weight } = pooled(scoreFolds(cv, ensemble, head));
  if (cv.problem.task === 'binary') {
    const threshold = scoring.bestThreshold({ label, probability, weight });
    return { ...head, thresholds: [1 - threshold, threshold] };
  }
  const counts = cv.problem.classes.map(() => 1);
  label.forEach((actual, row) => (counts[actual] += weight?.[row] ?? 1));
  const heads = THRESHOLD_POWERS.map((power) => ({
    ...head,
    thresholds: counts.map((count) => (count / label.length) ** power),
  }));
  return bestHead(cv, ensemble, scoring, heads);
}

function withShift(cv: CrossValidation, ensemble: Ensemble, head: Head): Head {
  const { label, prediction = label } = pooled(scoreFolds(cv, ensemble, head));
  const errors = label.map((actual, row) => actual - prediction[row]).sort();
  const shifted = SHIFT_QUANTILES.map((share) => ({
    ...head,
    intercepts: [head.intercepts[0] + errors[Math.floor(share * errors.length)]],
  }));
  return bestHead(cv, ensemble, cv.scoring, [head, ...shifted]);
}

function bounds({ problem, folds: [fold] }: CrossValidation, { members }: Ensemble): Pick<Head, 'min' | 'max'> {
  const sorted = joinArrays([doublesOf(fold.training, problem.names.label), fold.label]).sort();
  const least = sorted[0];
  const most = sorted[sorted.length - 1];
  const pile = Math.max(PILE.leastRows, Math.ceil(PILE.share * sorted.length));
  const isExponential = members.some(
    ({ recipe }) => recipe.logShift !== undefined || objectiveFor(problem, recipe).link === 'exp',
  );
  const hasTrend = problem.trend !== undefined;
  const found: { min?: number; max?: number } = {};
  if (sorted.at(pile) === least || (areSkewedAmounts(sorted) && !hasTrend)) found.min = least;
  else if (least >= 0) found.min = 0;
  if (sorted.at(-1 - pile) === most) found.max = most;
  else if (isExponential) found.max = most + (hasTrend ? RANGES_ABOVE.withTrend : RANGES_ABOVE.level) * (most - least);
  return found;
}

function headOf(cv: CrossValidation, ensemble: Ensemble): Head {
  const { problem, scoring } = cv;
  const plain = { weights: ensemble.weights, intercepts: ensemble.intercepts };
  if (problem.task === 'regression') {
    const bounded = { ...plain, ...bounds(cv, ensemble) };
    return scoring.name === 'custom' && !problem.isObjectiveGiven ? withShift(cv, ensemble, bounded) : bounded;
  }
  const tunedFor = thresholdScoring(problem, scoring);
  return tunedFor ? withThresholds(cv, ensemble, plain, tunedFor) : plain;
}

/** An ensemble made ready to predict, with how it does on each fold. */
export function finish(cv: CrossValidation, ensemble: Ensemble): { head: Head; folds: Scored[] } {
  const head = headOf(cv, ensemble);
  return { head, folds: scoreFolds(cv, ensemble, head) };
}

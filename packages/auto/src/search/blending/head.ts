// The last stage of a model: an ensemble's weights, with the floor, bounds and thresholds that go with them.
import { denseVector, doubleColumn, Frame, type Column } from '@autopipe/core';
import { runStages, type FittedStage } from '@autopipe/core/internal';
import { isLargerBetter, type MetricName } from '@autopipe/tuning';
import { bestThreshold, type Scored } from '@autopipe/tuning/internal';
import { familyOf, type Recipe } from '../../learners/index.js';
import { blend, type BlendParams } from '../../stages/blend.js';
import type { Problem } from '../problem.js';
import { doublesOf } from '../validation/fitting.js';
import type { CrossValidation } from '../validation/folds.js';
import { memberColumns } from '../validation/outputs.js';
import { measure, thresholdMetric } from './metric.js';
import { joinArrays, type Ensemble } from './selection.js';

/** What a Blend needs beyond the names of its columns. */
export interface Head extends Pick<BlendParams, 'min' | 'max' | 'thresholds'> {
  readonly weights: readonly number[];
  readonly intercepts: readonly number[];
}

/** A target that piles up at one end, as a capped price does, is taken to stop there. */
const PILE = 0.02;

export function blendStage(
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
    // No model is surer than its rows can show: all other classes together keep a tenth of a row's share.
    floor: task === 'regression' ? 0 : 0.1 / ((rows + 1) * classes.length),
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
  const count = Math.min(...members.map((member) => member.folds.length));
  return folds.slice(0, count).map(({ label }, fold) => {
    const columnOf = (slots: readonly Float64Array[]): Column =>
      task === 'regression' ? doubleColumn(slots[0]) : { ...denseVector(label.length, 0), size: slots.length, slots };
    const { frame } = runStages(
      [stage],
      new Frame(members.map((member, at) => [inputs[at].columns[0], columnOf(member.folds[fold])])),
    );
    const probability = task === 'regression' ? undefined : frame.column(names.probability);
    return {
      label,
      prediction: doublesOf(frame, names.prediction),
      probability: probability && 'slots' in probability ? probability.slots : undefined,
    };
  });
}

export function pooled(folds: readonly Scored[]): Scored {
  const join = (part: (scored: Scored) => Float64Array | undefined): Float64Array =>
    joinArrays(folds.flatMap((fold) => part(fold) ?? []));
  return {
    label: join(({ label }) => label),
    prediction: join(({ prediction }) => prediction),
    probability: folds[0].probability?.map((_, k) => join(({ probability }) => probability?.[k])),
  };
}

/** For several classes the thresholds are a power of their shares: 0 picks the likeliest, and 1 treats all alike. */
function tuneThresholds(cv: CrossValidation, ensemble: Ensemble, head: Head, metric: MetricName): number[] {
  const scored = pooled(scoreFolds(cv, ensemble, head));
  if (cv.problem.task === 'binary') {
    const { threshold } = bestThreshold({ label: scored.label, probability: scored.probability }, metric);
    return [1 - threshold, threshold];
  }
  const counts = cv.problem.classes.map(() => 1);
  for (const label of scored.label) counts[label]++;
  const sign = isLargerBetter(metric) ? 1 : -1;
  const options = [0, 0.25, 0.5, 0.75, 1].map((power) => {
    const thresholds = counts.map((count) => (count / scored.label.length) ** power);
    return { thresholds, worth: sign * measure(metric, pooled(scoreFolds(cv, ensemble, { ...head, thresholds }))) };
  });
  return options.reduce((best, next) => (next.worth > best.worth ? next : best)).thresholds;
}

function bounds(label: Float64Array, hasLog: boolean): Pick<Head, 'min' | 'max'> {
  const sorted = label.toSorted();
  const least = sorted[0];
  const most = sorted[sorted.length - 1];
  const pile = Math.max(10, Math.ceil(PILE * sorted.length));
  const min = sorted.at(pile) === least ? least : least >= 0 ? 0 : undefined;
  // An exponential can run away on a row that is unlike any in training.
  const max = sorted.at(-1 - pile) === most ? most : hasLog ? most + 2 * (most - least) : undefined;
  return { ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
}

/** An ensemble made ready to predict, with how it does on each fold. */
export function finish(cv: CrossValidation, ensemble: Ensemble): { head: Head; folds: Scored[] } {
  const { problem, folds } = cv;
  const hasLog = ensemble.members.some(({ recipe }) => recipe.logShift !== undefined);
  const labels = (): Float64Array => joinArrays([doublesOf(folds[0].training, problem.names.label), folds[0].label]);
  const plain: Head = {
    weights: ensemble.weights,
    intercepts: ensemble.intercepts,
    ...(problem.task === 'regression' && bounds(labels(), hasLog)),
  };
  const metric = thresholdMetric(problem, cv.metric);
  const head = metric ? { ...plain, thresholds: tuneThresholds(cv, ensemble, plain, metric) } : plain;
  return { head, folds: scoreFolds(cv, ensemble, head) };
}

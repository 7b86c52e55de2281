// What a quick model gets wrong on a fold's training rows. Each half of them is predicted by a fit on the other.
// The halves ignore groups and times, which can only hide a feature: the folds still judge those that are found.
import type { FitOptions, Frame } from '@autopipe/core';
import { allRows, seededRandom } from '@autopipe/core/internal';
import { screeningRecipe } from '../../learners/boosting.js';
import type { Predictions, Problem } from '../problem.js';
import { Fitting } from '../validation/fitting.js';
import { labelsOf, meanOver, type Labels } from '../validation/labels.js';
import { PreparedRows } from '../validation/prepared-rows.js';
import type { Residuals } from './residual-features.js';

/** An error beyond this many deviations counts as one of that many, so that a few rows cannot pick a feature. */
const OUTLYING = 3;
/** A model that is surer than this is too often wrong. It is the variance of a class with a chance of 1%. */
const LEAST_VARIANCE = 0.01;

async function crossPredict(problem: Problem, frame: Frame, options: FitOptions): Promise<Predictions> {
  const { numRows } = frame;
  const order = seededRandom(options.seed ?? 0).shuffle(allRows(numRows));
  const halves = [order.slice(0, numRows >> 1).sort(), order.slice(numRows >> 1).sort()];
  const all = Array.from({ length: Math.max(1, problem.classes.length) }, () => new Float64Array(numRows));
  for (const [half, predicted] of halves.entries()) {
    const rows = new PreparedRows(frame.take(halves[1 - half]), frame.take(predicted));
    const fitting = await Fitting.start(problem, screeningRecipe(problem, predicted.length), rows, options);
    const made = fitting.predict(await fitting.fit({}, true));
    made.forEach((values, output) => values.forEach((value, at) => (all[output][predicted[at]] = value)));
  }
  return all;
}

function ofValues(made: Float64Array, labels: Labels): Residuals {
  const errors = labels.label.map((actual, row) => actual - made[row]);
  const limit = OUTLYING * Math.sqrt(meanOver(labels, (row) => errors[row] ** 2));
  const clipped = errors.map((error) => Math.max(-limit, Math.min(limit, error)));
  const variance = meanOver(labels, (row) => clipped[row] ** 2);
  return { errors: clipped, variances: clipped.map(() => variance) };
}

const ofClass = (chances: Float64Array, label: Float64Array, own: number): Residuals => ({
  errors: chances.map((chance, row) => Number(label[row] === own) - chance),
  variances: chances.map((chance) => chance * (1 - chance) + LEAST_VARIANCE),
});

const weighted = ({ errors, variances }: Residuals, weight: Float64Array): Residuals => ({
  errors: errors.map((error, row) => weight[row] * error),
  variances: variances.map((variance, row) => weight[row] ** 2 * variance),
});

/** One for a number or for two classes, and otherwise one for each class. */
export async function residualsOf(problem: Problem, frame: Frame, options: FitOptions): Promise<Residuals[]> {
  // Balanced classes would shift every probability.
  const made = await crossPredict({ ...problem, balance: 'none' }, frame, options);
  const labels = labelsOf(problem, frame);
  const { label, weight } = labels;
  const all =
    problem.task === 'regression'
      ? [ofValues(made[0], labels)]
      : made.map((chances, own) => ofClass(chances, label, own));
  const distinct = problem.task === 'binary' ? all.slice(1) : all;
  return weight ? distinct.map((residuals) => weighted(residuals, weight)) : distinct;
}

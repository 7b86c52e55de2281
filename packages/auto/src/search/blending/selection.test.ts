import { Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { scoringFor } from '@autopipe/tuning/internal';
import { expect, test } from 'vitest';
import type { Recipe } from '../../learners/index.js';
import type { Problem } from '../problem.js';
import { risingProblem } from '../problems.fixture.js';
import { EnsembleSelector, type Trial } from './selection.js';

const ROWS = 5000;
const random = seededRandom(1);
const draws = (draw: (row: number) => number) => Float64Array.from({ length: ROWS }, (_, row) => draw(row));
const sum = (values: Float64Array) => values.reduce((total, value) => total + value, 0);

function trial(made: Float64Array, visits = 0, more: Partial<Recipe> = {}): Trial {
  const recipe: Recipe = { name: 'any', model: 'gbt', params: {}, ...more };
  return { recipe, origin: recipe, folds: [[made]], size: { nodes: 0, visits }, seconds: 0 };
}

function best(trials: Trial[], label: Float64Array, changes: Partial<Problem> = {}, weight?: Float64Array) {
  const empty = new Frame([]);
  const fold = { id: 0, training: empty, validation: empty, label, weight, rows: new Int32Array() };
  const problem = risingProblem('regression', ROWS, { labelSign: 'any', ...changes });
  const cv = { problem, folds: [fold], scoring: scoringFor('rmse'), options: { seed: 0 } };
  const ensemble = new EnsembleSelector(cv, trials).best(trials);
  const { members, weights, intercepts } = ensemble;
  const made = draws((row) =>
    members.reduce((total, one, at) => total + weights[at] * one.folds[0][0][row], intercepts[0]),
  );
  return { ...ensemble, made };
}

const truth = draws(() => 3 * random.normal());
const label = truth.map((value) => value + random.normal());
const noisy = (deviation: number) => truth.map((value) => value + deviation * random.normal());

test('two members that err independently share the blend, and a copy of one adds nothing', () => {
  const first = noisy(1);
  const { members, shares } = best([trial(first), trial(first), trial(noisy(1))], label);
  expect(members).toHaveLength(2);
  expect(shares).toEqual([expect.closeTo(0.5, 1), expect.closeTo(0.5, 1)]);
});

test('a slow member must pay for its time, unless the user asks for the best', () => {
  // The first has an RMSE of √1.09, and the second of 1: 4% less.
  const trials = [trial(noisy(0.3)), trial(truth, 100_000)];
  expect(best(trials, label).members).toEqual([trials[0]]);
  expect(best(trials, label, { effort: 'best' }).members).toContain(trials[1]);
});

test('the rows that weigh most decide between members', () => {
  const wrongAt = (parity: number) => trial(truth.map((value, row) => (row % 2 === parity ? -value : value)));
  const trials = [wrongAt(0), wrongAt(1)];
  const weight = draws((row) => (row % 2 === 0 ? 2 : 0));
  expect(best(trials, label, {}, weight).members).toEqual([trials[1]]);
});

test('a member that was fitted on logarithms is raised to the mean', () => {
  const median = draws(() => Math.exp(random.normal()));
  const amounts = median.map((value) => value * Math.exp(1.2 * random.normal()));
  const { made } = best([trial(median, 0, { logShift: 0 })], amounts, { labelSign: 'positive' });
  expect(sum(made) / sum(amounts)).toBeCloseTo(1, 6);
  expect(Math.min(...made)).toBeGreaterThan(0);
});

test('for a quantile, that share of the labels lies below the blend', () => {
  const { made } = best([trial(truth)], label, { objective: { name: 'quantile', quantile: 0.9 } });
  expect(label.filter((value, row) => value <= made[row]).length / ROWS).toBeCloseTo(0.9, 2);
});

test('a lone member never gets a weight below 0', () => {
  expect(best([trial(truth.map((value) => -value))], label).weights[0]).toBeGreaterThanOrEqual(0);
});

import { expect, test } from 'vitest';
import { families } from '../../learners/index.js';
import { labelOf, risingProblem, risingRows } from '../problems.fixture.js';
import { Fitting } from './fitting.js';
import { forgetFolds, preparedFold } from './fold-cache.js';
import { bestPlace } from './halving.js';
import { PreparedRows } from './prepared-rows.js';
import { stacked } from './stacking.js';

const training = risingRows('regression', 100);
const validation = risingRows('regression', 40, 2);
const problem = risingProblem('regression', 140);

test('the best place has the least mean loss, and a curve that stopped early keeps its last', () => {
  const curves = [
    [5, 3, 4],
    [9, 8, 6, 5, 7],
  ];
  expect(bestPlace(curves, (loss) => loss)).toBe(3);
  expect(bestPlace(curves, (loss, place) => loss + place)).toBe(1);
});

test('a copy of a fold gets the rows that were prepared before, until the fold is forgotten', () => {
  const copy = () => structuredClone({ id: -1, training: training.data, validation: validation.data });
  const first = preparedFold(copy());
  expect(preparedFold(copy())).toBe(first);
  forgetFolds([{ id: -1 }]);
  expect(preparedFold(copy())).not.toBe(first);
});

test('a recipe predicts the same on rows that other recipes have prepared as on fresh ones', async () => {
  const recipes = families.linear.recipes({ problem, label: labelOf(training) });
  const shared = new PreparedRows(training, validation);
  for (const recipe of recipes) {
    const predictOn = async (rows: PreparedRows) => {
      const fitting = await Fitting.start(problem, recipe, rows, { seed: 1 });
      return fitting.predict(await fitting.fit());
    };
    expect(await predictOn(shared)).toEqual(await predictOn(new PreparedRows(training, validation)));
  }
});

test('stacked rows mark those that are for validation', () => {
  const rows = stacked(training, validation, 'held');
  expect(rows.values('x')).toEqual([...training.values('x'), ...validation.values('x')]);
  expect(rows.values('held').indexOf(1)).toBe(100);
});

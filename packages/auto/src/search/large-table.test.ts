// The path of a large table, taken on a small one by passing small limits.
import { allRows } from '@autopipe/core/internal';
import { objectiveOf } from '@autopipe/learn/internal';
import { doublesOf, scoringFor } from '@autopipe/tuning/internal';
import { expect, test } from 'vitest';
import { chance, table } from '../tables.fixture.js';
import { resolveSettings, type TrainOptions } from '../train/options.js';
import type { Table } from '../train/table.js';
import { Deadline, refitModel, searchModels } from './index.js';
import { defaultLimits, type SearchLimits } from './limits.js';

const ROWS = 4000;
const frame = table(ROWS, (random) => {
  const a = random.normal();
  const b = random.normal();
  return { a, b, y: 5 * Math.sin(2 * a) + (chance(random, 50 * b) ? 3 : 0) + 0.3 * random.normal() };
});
const features = ['a', 'b'].map((name) => ({ name, kind: 'number', role: 'number' as const, levels: 0 }));
const small: SearchLimits = {
  ...defaultLimits,
  leastSearchedRows: 500,
  mostSearchedRows: 500,
  validatedRows: { usual: 200, best: 200 },
  manyRows: 1000,
};

async function fit(heldOut: number, limits: SearchLimits, more: Partial<TrainOptions> = {}) {
  const rows = allRows(ROWS);
  const split = { train: rows.slice(heldOut), validation: rows.slice(0, heldOut) };
  const training = frame.take(split.train);
  const given: Table = {
    settings: resolveSettings({ target: 'y', threads: 1, ...more }),
    metric: 'rmse',
    scoring: scoringFor('rmse'),
    objective: objectiveOf('squared'),
    target: { task: 'regression', classes: [], column: frame.column('y'), label: doublesOf(frame, 'y') },
    frame,
    split,
    training,
    trainingLabel: doublesOf(training, 'y'),
    keys: () => ({ rows: ROWS }),
  };
  const deadline = new Deadline();
  return refitModel(given, await searchModels(given, features, deadline, limits), deadline);
}

test('it is searched on a sample, and one member is fitted once', async () => {
  const result = await fit(200, small);
  expect(result).toMatchObject({ searchedRows: 500, folds: 2, fittedRows: ROWS - 200, alerts: [] });
  expect(result.chosen.members).toHaveLength(1);
  expect(result.tested).toBe(result.model);
  const held = result.model.transform(frame.take(allRows(200)));
  const label = doublesOf(held, 'y');
  expect(scoringFor('rmse').measure({ label, prediction: doublesOf(held, 'prediction') })).toBeLessThan(0.7);
  const y = doublesOf(frame, 'y');
  expect(result.outOfFold?.label).toEqual(Float64Array.from(result.outOfFoldRows ?? [], (row) => y[row]));
});

test('a holdout that would be missed is fitted too, and a fit that the limit on work cut short says so', async () => {
  const limits = { ...small, maxWork: { usual: 1, best: 1 } };
  const result = await fit(800, limits, { model: 'gbt', params: { stepSize: 0.02, maxLeaves: 4 } });
  expect(result.fittedRows).toBe(ROWS);
  expect(result.tested).not.toBe(result.model);
  expect(result.alerts.map(({ code }) => code)).toEqual(['cut-short']);
});

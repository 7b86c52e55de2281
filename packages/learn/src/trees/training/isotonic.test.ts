import type { Stage } from '@autopipe/core';
import { seededRandom, type Random } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  randomForestClassifier,
  randomForestRegressor,
} from '../index.js';
import { dense, fitState, outputsOf, sparse, table } from '../tables.fixture.js';

const monotone = { 0: 'increasing', 1: 'decreasing' } as const;
const range = (length: number, value: (at: number) => number): number[] => Array.from({ length }, (_, at) => value(at));

/** Two constrained numbers, a free one and a category, all with gaps. The second number is mostly 0. */
function drawRow(random: Random): number[] {
  const row = [random.normal(), random.next() < 0.9 ? 0 : random.normal(), random.normal(), random.below(6)];
  return row.map((value, slot) => (random.next() < (slot === 1 ? 0.01 : 0.1) ? NaN : value));
}

/** It rises and falls with both constrained numbers, in a different way in each category. */
const wavy = ([a, b, c, d]: number[]): number => Math.sin(3 * (a || 0) + (d || 0)) + Math.cos(2 * (b || 0)) * (c || 1);
const columnsOf = (rows: number[][]): number[][] => rows[0].map((_, slot) => rows.map((row) => row[slot]));

const boosted = { monotone, maxIter: 12, maxLeaves: 24, stepSize: 0.5, subsamplingRate: 0.8 };
const forest = { monotone, numTrees: 4, maxDepth: 12 };
const learners: [string, Stage<unknown>][] = [
  ['a tree', decisionTreeRegressor({ monotone, maxDepth: 20 })],
  ['a tree of classes', decisionTreeClassifier({ monotone, maxDepth: 20 })],
  ['a tree by entropy', decisionTreeClassifier({ monotone, maxDepth: 20, impurity: 'entropy' })],
  ['a forest', randomForestRegressor({ ...forest, weightCol: 'weight' })],
  ['compact extra trees', randomForestRegressor({ ...forest, extraTrees: true, compact: true })],
  ['a forest of classes', randomForestClassifier({ ...forest, weightCol: 'weight' })],
  ['a compact forest of classes', randomForestClassifier({ ...forest, compact: true })],
  ['boosting', gbtRegressor({ ...boosted, weightCol: 'weight' })],
  ['boosted quantiles', gbtRegressor({ ...boosted, objective: 'quantile', quantile: 0.9 })],
  ['compact boosted means of logs', gbtRegressor({ ...boosted, objective: 'gamma', compact: true })],
  ['boosted classes', gbtClassifier(boosted)],
  ["boosted classes with Spark's steps", gbtClassifier({ monotone })],
];

test.each(learners)('%s never goes against a constraint, inside the training range or outside it', async (_, stage) => {
  const isClassifier = 'probabilityCol' in stage.params;
  const grid = [-Infinity, ...range(81, (at) => (at - 40) / 10), Infinity];
  for (let seed = 0; seed < 4; seed++) {
    const random = seededRandom(seed);
    const vector = (rows: number[][]) => (seed % 2 ? sparse(columnsOf(rows)) : dense(columnsOf(rows), { 3: 6 }));
    const rows = Array.from({ length: 500 }, () => drawRow(random));
    const signal = rows.map((row) => wavy(row) + 0.3 * random.normal());
    const label = signal.map((value) => (isClassifier ? Number(value > 0) : Math.exp(value)));
    const state = await fitState(stage, table(vector(rows), { label, weight: rows.map(() => random.next()) }), {
      seed,
    });

    const starts = Array.from({ length: 60 }, () => drawRow(random));
    let moves = 0;
    for (const [slot, sign] of [1, -1].entries()) {
      const lines = starts.flatMap((row) => grid.map((value) => row.with(slot, value)));
      const { prediction, probability } = outputsOf(stage, state, vector(lines));
      const values = isClassifier ? probability[1] : prediction;
      const steps = [...values].map((value, at) => (at % grid.length === 0 ? 0 : sign * (value - values[at - 1])));
      expect(steps.filter((step) => !(step >= 0))).toEqual([]);
      moves += steps.filter((step) => step > 0).length;
    }
    expect(moves).toBeGreaterThan(0);
  }
});

test('a constraint that the labels obey costs nothing, though the two sides of a split overlap', async () => {
  const a = range(40, (row) => row % 2);
  const b = range(40, (row) => (row >> 1) % 5);
  const label = a.map((value, row) => 4.5 * value + (b[row] === 0 ? 5 : 0));
  const stage = decisionTreeRegressor({ monotone: { x0: 'increasing' } });
  const state = await fitState(stage, table(dense([a, b]), { label }));
  expect(state.feature[0]).toBe(0);
  expect([...outputsOf(stage, state, dense([a, b])).prediction]).toEqual(label);
});

test('gaps have no order, so they may be predicted lower or higher than every number', async () => {
  const values = range(30, (row) => (row % 3 === 0 ? NaN : row));
  for (const sign of [-1, 1]) {
    const label = values.map((value) => (Number.isNaN(value) ? sign : 0));
    const stage = decisionTreeRegressor({ monotone: { x0: 'increasing' }, maxDepth: 1 });
    const state = await fitState(stage, table(dense([values]), { label }));
    expect([...outputsOf(stage, state, dense([values])).prediction]).toEqual(label);
  }
});

test.each([
  [{ x9: 'increasing' }, 'not among the features'],
  [{ 2: 'increasing' }, 'not among the features'],
  [{ x1: 'increasing' }, 'holds categories'],
  [{ x0: 'increasing', 0: 'decreasing' }, 'both directions'],
] as const)('%j is refused', async (constraints, reason) => {
  const frame = table(dense([range(4, (row) => row), [0, 1, 0, 1]], { 1: 2 }), { label: [0, 1, 2, 2] });
  await expect(fitState(gbtRegressor({ monotone: constraints }), frame)).rejects.toThrow(reason);
});

test('more than two classes have no order to keep', async () => {
  const frame = table(dense([[1, 2, 3]]), { label: [0, 1, 2] });
  await expect(fitState(gbtClassifier({ monotone: { x0: 'increasing' } }), frame)).rejects.toThrow('3 classes');
});

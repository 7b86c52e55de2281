// The kernels against the plain reference. Features have few values, so that binning loses nothing, and weights are
// irregular, so that no two different splits tie.
import { seededRandom } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { decisionTreeClassifier, decisionTreeRegressor, gbtClassifier, gbtRegressor } from '../index.js';
import { truncateRounds } from '../truncate.fixture.js';
import { dense, fitState, outputsOf, sparse, table } from '../tables.fixture.js';
import { plainLeaves, sumOver } from './reference.fixture.js';

function example(seed: number, classes: number, rows = 240) {
  const random = seededRandom(seed);
  const fill = (value: (row: number) => number) => Array.from({ length: rows }, (_, row) => value(row));
  const columns = [
    fill(() => random.below(5)),
    fill(() => (random.next() < 0.2 ? NaN : random.below(9) - 4)),
    fill(() => [-Infinity, -1e-300, 0, 2.5, Infinity][random.below(5)]),
    fill(() => (random.next() < 0.1 ? [-2, -1, 3, NaN][random.below(4)] : 0)),
    ...Array.from({ length: 7 }, () => fill(() => random.below(3))),
  ];
  const signal = fill(
    (row) =>
      (columns[0][row] % 2) +
      (columns[1][row] > 0 ? 1 : 0) +
      (columns[3][row] < 0 ? 2 : 0) +
      columns[10][row] / 2 +
      random.normal(),
  );
  const label = classes
    ? signal.map((value) => Math.max(0, Math.min(classes - 1, Math.floor((value * classes) / 3))))
    : signal;
  const drawn = fill(() => 0.2 + random.next());
  const weight = drawn.map((value) => (value * rows) / drawn.reduce((sum, other) => sum + other));
  return { columns, label, weight };
}

function expectClose(actual: ArrayLike<number>, expected: number[], tolerance: number) {
  expect(Math.max(...expected.map((value, row) => Math.abs(value - actual[row])))).toBeLessThan(tolerance);
}

function byRow(leaves: number[][], value: (rows: number[]) => number) {
  const values: number[] = [];
  for (const rows of leaves) {
    const shared = value(rows);
    for (const row of rows) values[row] = shared;
  }
  return values;
}

describe.each([1, 2, 3])('table %i', (seed) => {
  test.each([{ maxDepth: 6, minInstancesPerNode: 1 }, { maxDepth: 4, minInfoGain: 0.06 }, { maxLeaves: 11 }])(
    'a regression tree with %o',
    async (params) => {
      const { columns, label, weight } = example(seed, 0);
      const total = (rows: number[]) => sumOver(rows, (row) => weight[row]);
      const mean = (rows: number[]) => sumOver(rows, (row) => weight[row] * label[row]) / total(rows);
      const cost = (rows: number[]) => -total(rows) * mean(rows) ** 2;
      const allows = (left: number[], right: number[], gain: number) =>
        gain / (total(left) + total(right)) >= (params.minInfoGain ?? 0);
      const leaves = plainLeaves({ columns, categorical: [0], maxDepth: 99, minRows: 1, ...params, cost, allows });
      const [stage, features] = [decisionTreeRegressor({ ...params, weightCol: 'weight' }), dense(columns, { 0: 5 })];
      const state = await fitState(stage, table(features, { label, weight }));
      expectClose(outputsOf(stage, state, features).prediction, byRow(leaves, mean), 1e-12);
      const gain = cost(leaves.flat()) - leaves.reduce((sum, rows) => sum + cost(rows), 0);
      expect(state.gain.reduce((sum, value) => sum + value)).toBeCloseTo(gain, 6);
    },
  );

  describe.each([
    ['dense', dense],
    ['sparse', (columns: number[][]) => sparse(columns, 1000)],
  ] as const)('%s', (_layout, vectorOf) => {
    test.each([
      ['gini', 2],
      ['entropy', 2],
      ['gini', 5],
      ['entropy', 5],
    ] as const)('a tree by %s of %i classes', async (impurity, classes) => {
      const { columns, label, weight } = example(seed, classes);
      const total = (rows: number[], k?: number) =>
        sumOver(rows, (row) => (k === undefined || label[row] === k ? weight[row] : 0));
      const cost = (rows: number[]) => {
        const shares = Array.from({ length: classes }, (_, k) => total(rows, k) / total(rows));
        return (
          total(rows) * shares.reduce((sum, p) => sum + (impurity === 'gini' ? p * (1 - p) : p && -p * Math.log2(p)), 0)
        );
      };
      const allows = (left: number[], right: number[], gain: number) =>
        Math.min(total(left), total(right)) >= 0.02 * 240 && gain / (total(left) + total(right)) >= 0.012;
      const leaves = plainLeaves({ columns, categorical: [], maxDepth: 4, minRows: 6, cost, allows });
      const stage = decisionTreeClassifier({
        impurity,
        maxDepth: 4,
        minInstancesPerNode: 6,
        minWeightFractionPerNode: 0.02,
        minInfoGain: 0.012,
        weightCol: 'weight',
      });
      const features = vectorOf(columns);
      const { raw, probability } = outputsOf(
        stage,
        await fitState(stage, table(features, { label, weight })),
        features,
      );
      expect(leaves.length).toBeGreaterThan(3);
      expectClose(
        raw[1],
        byRow(leaves, (rows) => total(rows, 1)),
        1e-10,
      );
      expectClose(
        probability[0],
        byRow(leaves, (rows) => total(rows, 0) / total(rows)),
        1e-12,
      );
    });

    test.each([0, 2, 3])('boosting with %i classes', async (classes) => {
      const { columns, label, weight } = example(seed, classes);
      const all = label.map((_, row) => row);
      const outputs = classes > 2 ? [0, 1, 2] : [1];
      const target = (k: number, row: number) => (classes ? Number(label[row] === k) : label[row]);
      const prior = (k: number) => sumOver(all, (row) => weight[row] * target(k, row)) / all.length;
      const scores = outputs.map((k) =>
        all.map(() => (classes === 0 ? prior(k) : Math.log(classes === 2 ? prior(1) / prior(0) : prior(k)))),
      );
      const predicted = () =>
        scores.map((own) =>
          own.map((score, row) =>
            classes === 0
              ? score
              : Math.exp(score) / scores.reduce((sum, other) => sum + Math.exp(other[row]), classes === 2 ? 1 : 0),
          ),
        );
      for (let round = 0; round < 3; round++) {
        predicted().forEach((p, at) => {
          const g = (rows: number[]) => sumOver(rows, (row) => weight[row] * (target(outputs[at], row) - p[row]));
          const h = (rows: number[]) =>
            sumOver(
              rows,
              (row) => weight[row] * (classes === 0 ? 1 : p[row] * (1 - p[row]) * (classes === 3 ? 1.5 : 1)),
            );
          const cost = (rows: number[]) => -(g(rows) ** 2) / (h(rows) + 2);
          const leaves = plainLeaves({
            columns,
            categorical: [],
            maxDepth: 99,
            maxLeaves: 6,
            minRows: 4,
            cost,
            allows: (left, right) => Math.min(h(left), h(right)) >= 3,
          });
          byRow(leaves, (rows) => (0.3 * g(rows)) / (h(rows) + 2)).forEach((step, row) => (scores[at][row] += step));
        });
      }
      const params = {
        maxIter: 3,
        maxLeaves: 6,
        stepSize: 0.3,
        leafL2: 2,
        minHessian: 3,
        minInstancesPerNode: 4,
        weightCol: 'weight',
      };
      const [stage, features] = [classes ? gbtClassifier(params) : gbtRegressor(params), vectorOf(columns)];
      const { prediction, probability } = outputsOf(
        stage,
        await fitState(stage, table(features, { label, weight })),
        features,
      );
      // The kernel's exponential is good to 1e-8.
      predicted().forEach((p, at) => expectClose(classes ? probability[outputs[at]] : prediction, p, 1e-7));
    });
  });
});

test("with Spark's step rule, boosted regression is Spark's algorithm", async () => {
  const { columns, label } = example(4, 0);
  const scores = label.map(() => 0);
  for (let round = 0; round < 4; round++) {
    const target = label.map((value, row) => (round === 0 ? value : 2 * (value - scores[row])));
    const mean = (rows: number[]) => sumOver(rows, (row) => target[row]) / rows.length;
    const leaves = plainLeaves({
      columns,
      categorical: [],
      maxDepth: 3,
      minRows: 1,
      cost: (rows) => -rows.length * mean(rows) ** 2,
    });
    byRow(leaves, mean).forEach((value, row) => (scores[row] += (round === 0 ? 1 : 0.1) * value));
  }
  const [stage, features] = [gbtRegressor({ maxIter: 4, maxDepth: 3 }), dense(columns)];
  expectClose(outputsOf(stage, await fitState(stage, table(features, { label })), features).prediction, scores, 1e-9);
});

// Copies of the rows change no split, so the reference need see only one.
test.each([
  ['three panels of codes', 150, 1, 1],
  ['three panels, on two threads', 150, 60, 2],
  ['gradients beside the codes', 19, 401, 1],
  ['gradients beside the codes, on two threads', 19, 401, 2],
])('a boosted tree with %s', async (_name, width, copies, threads) => {
  const random = seededRandom(width);
  const columns = Array.from({ length: width }, () => Array.from({ length: 301 }, () => random.below(4)));
  const label = columns[0].map(
    (value, row) => value * columns[width - 1][row] + 2 * columns[width >> 1][row] + random.normal(),
  );
  const mean = (rows: number[]) => sumOver(rows, (row) => label[row]) / rows.length;
  const cost = (rows: number[]) => -rows.length * mean(rows) ** 2;
  const leaves = plainLeaves({ columns, categorical: [], maxDepth: 99, maxLeaves: 9, minRows: 1, cost });
  const copied = (values: number[]) => Array.from({ length: copies }, () => values).flat();
  const stage = gbtRegressor({ maxIter: 6, maxLeaves: 9, stepSize: 1, leafL2: 0, minInstancesPerNode: 1 });
  const state = await fitState(stage, table(dense(columns.map(copied)), { label: copied(label) }), { threads });
  expectClose(outputsOf(stage, truncateRounds(state, 1), dense(columns)).prediction, byRow(leaves, mean), 1e-4);
});

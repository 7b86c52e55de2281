import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { solveSymmetric } from './solve.js';
import { consensusOf, rowInfluence, weighClasses, weighValues } from './weights.js';

const draws = (rows: number, draw: (row: number) => number) =>
  Float64Array.from({ length: rows }, (_, row) => draw(row));

test('solveSymmetric recovers the vector that a random positive definite matrix was multiplied by', () => {
  const random = seededRandom(3);
  for (let size = 1; size <= 12; size++) {
    const roots = Array.from({ length: size }, () => draws(size + 3, () => random.normal()));
    const matrix = draws(size * size, (at) =>
      roots[Math.floor(at / size)].reduce((sum, value, k) => sum + value * roots[at % size][k], 0),
    );
    const x = draws(size, () => random.normal());
    const right = draws(size, (i) => x.reduce((sum, value, j) => sum + matrix[i * size + j] * value, 0));
    expect([...solveSymmetric(matrix, right)]).toEqual([...x].map((value) => expect.closeTo(value, 8)));
  }
});

test('solveSymmetric gives 0 to a variable that repeats another', () => {
  expect([...solveSymmetric(Float64Array.of(1, 1, 1, 1), Float64Array.of(2, 2))]).toEqual([2, 0]);
});

test('many rows give the weights and intercept that made the label', () => {
  const random = seededRandom(1);
  const [a, b] = [draws(20_000, () => 5 + random.normal()), draws(20_000, () => random.normal())];
  const label = draws(20_000, (row) => 2 + 0.8 * a[row] + 0.3 * b[row] + 0.5 * random.normal());
  const { weights, intercepts, loss } = weighValues([a, b], label);
  expect([...weights, intercepts[0], loss]).toEqual([0.8, 0.3, 2, 0.5].map((value) => expect.closeTo(value, 1)));
});

test('for the absolute error, the intercept is the median and not the mean', () => {
  const random = seededRandom(1);
  const a = draws(20_000, () => random.normal());
  const label = a.map((value) => value - Math.log(1 - random.next()));
  expect(weighValues([a], label, { quantile: 0.5 }).intercepts[0]).toBeCloseTo(Math.LN2, 1);
  expect(weighValues([a], label).intercepts[0]).toBeCloseTo(1, 1);
});

test('one freak row does not decide between two regressors', () => {
  const random = seededRandom(4);
  const truth = draws(500, () => 5 * random.normal());
  const [sharp, blunt] = [0.3, 2].map((noise) => truth.map((value) => value + noise * random.normal()));
  const label = truth.map((value) => value + random.normal());
  [label[0], sharp[0], blunt[0]] = [200, 0, 25];
  expect(weighValues([sharp], label).loss).toBeGreaterThan(weighValues([blunt], label).loss);
  const influence = rowInfluence(consensusOf([sharp, blunt], label), label);
  expect(weighValues([sharp], label, { influence }).loss).toBeLessThan(weighValues([blunt], label, { influence }).loss);
});

test('a classifier that is twice too sure gets a weight of a half, and one that knows nothing gets none', () => {
  const random = seededRandom(2);
  const odds = draws(20_000, () => 2 * random.normal() - 1);
  const label = odds.map((value) => Number(random.next() < 1 / (1 + Math.exp(-value))));
  const logs = (logOdds: Float64Array) =>
    draws(40_000, (at) => -Math.log1p(Math.exp((at % 2 ? -1 : 1) * logOdds[at >> 1])));
  const { weights, intercepts } = weighClasses(
    [logs(odds.map((value) => 2 * value)), logs(odds.map(() => random.normal()))],
    label,
    2,
    1,
  );
  expect([...weights, intercepts[1] - intercepts[0]]).toEqual([0.5, 0, 0].map((value) => expect.closeTo(value, 1)));
});

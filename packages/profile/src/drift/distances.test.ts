// Expected values are SciPy's, for the same columns a and b:
//   distance  stats.wasserstein_distance(a, b) / a.std(ddof=1)
//   gap, p    stats.ks_2samp(a, b, method='asymp')
//   psi       stats.entropy(p, q) + stats.entropy(q, p), over the shares between the report's edges, plus the tolerance
import { Frame } from '@autopipe/core';
import { expect, test } from 'vitest';
import { drift, withBaseline } from '../index.js';
import { logistic, reader } from './models.fixture.js';

async function compare(a, b) {
  const [before, after] = [a, b].map((x) => Frame.fromColumns({ x }));
  return (await drift(withBaseline(reader(before), before), after)).columns[0];
}

const repeated = (values, counts) => values.flatMap((value, at) => new Array(counts[at]).fill(value));
const relativeError = (ours, theirs) => Math.abs(ours / theirs - 1);

test.for([
  { shift: 0.5, scale: 1, distance: 0.275851542298, psi: 0.082049261055, varianceRatio: 0.999535402748 },
  { shift: 0, scale: 1.5, distance: 0.382203041776, psi: 0.167760747947, varianceRatio: 2.248954656184 },
])('large samples, shifted by $shift and scaled by $scale', async ({ shift, scale, distance, psi, varianceRatio }) => {
  const found = await compare(logistic(3000), logistic(2000, shift, scale));
  expect(found.test.name).toBe('wasserstein');
  // The area is exact but where the two distributions cross.
  expect(relativeError(found.test.statistic, distance)).toBeLessThan(1e-3);
  expect(found.distribution.baseline.map((share) => share.toFixed(1))).toEqual(new Array(10).fill('0.1'));
  expect(found.psi).toBeCloseTo(psi, 10);
  expect(found.varianceRatio).toBeCloseTo(varianceRatio, 9);
});

test.for([
  { shift: 0.5, scale: 1, gap: 0.125833333333, p: 0.000901613 },
  { shift: 0, scale: 1.5, gap: 0.091666666667, p: 0.033198816 },
])('small samples, shifted by $shift and scaled by $scale', async ({ shift, scale, gap, p }) => {
  const { test: found } = await compare(logistic(600), logistic(400, shift, scale));
  expect(found.name).toBe('kolmogorov-smirnov');
  // The gap is looked for at 64 cuts only, so it is never too large, and a false alarm never too likely.
  expect(found.statistic).toBeLessThanOrEqual(gap + 1e-9);
  expect(found.statistic).toBeGreaterThan(gap - 0.003);
  expect(found.pValue / p).toBeGreaterThanOrEqual(1);
  expect(found.pValue / p).toBeLessThan(1.5);
});

test('a column of few values has the exact gap and area', async () => {
  const a = repeated([1, 2, 3, 5], [400, 300, 200, 100]);
  const b = repeated([1, 2, 3, 5, 8], [100, 100, 100, 100, 100]);
  expect((await compare(a, b)).test.statistic).toBeCloseTo(0.3, 12);
  expect((await compare([...a, ...a, ...a], [...b, ...b, ...b])).test.statistic).toBeCloseTo(1.392462129825, 10);
});

test('categories have the exact stability index', async () => {
  const levels = ['a', 'b', 'c'];
  const { psi } = await compare(repeated(levels, [500, 300, 200]), repeated(levels, [300, 300, 400]));
  expect(psi).toBeCloseTo(0.240794560865, 10);
});

test('a column that varies only by rounding does not drift, until it really moves', async () => {
  const noisy = (exact, rounded) => repeated([0.3, 0.1 + 0.2], [exact, rounded]);
  expect((await compare(noisy(1010, 990), noisy(990, 1010))).drifted).toBe(false);
  expect((await compare(noisy(990, 1010), noisy(1010, 990))).drifted).toBe(false);
  expect((await compare(noisy(1010, 990), repeated([0.31], [2000]))).drifted).toBe(true);
});

import { Frame, pipeline, vectorAssembler } from '@autopipe/core';
import { conformanceChecks } from '@autopipe/core/testing';
import { linearRegression } from '@autopipe/learn';
import { describe, expect, test } from 'vitest';
import { table } from '../../tables.fixture.js';
import { crossEncoder } from './cross-encoder.js';

const frame = Frame.fromColumns({
  a: [0, 0, 0, 1, 1, 1],
  b: [0, 0, 1, 1, 1, 1],
  label: [2, 0, 1, 2, 2, 2],
  weight: [3, 1, 1, 1, 1, 1],
});
const asked = Frame.fromColumns({ a: [0, 1, 0, 1, 0, null], b: [0, 1, 1, 0, 3, 0] });
const wiring = { inputCols: ['a', 'b'], countCol: 'n', meanCols: ['mean'], smoothing: 2 };
const encode = async (more = {}) =>
  (await pipeline([crossEncoder({ ...wiring, ...more })]).fit(frame)).transform(asked).toRows();
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 6));

test('a combination gets its count and smoothed mean, and one seen once or never the overall mean', async () => {
  const rows = await encode();
  expect(rows.map(({ n }) => n)).toEqual([2, 3, 0, 0, 0, 0]);
  expect(rows.map(({ mean }) => mean)).toEqual(close([(2 + 3) / 4, (6 + 3) / 5, 1.5, 1.5, 1.5, 1.5]));
});

test('weights count in the means', async () => {
  const [first] = await encode({ weightCol: 'weight' });
  expect(first.mean).toBeCloseTo((6 + 2 * (13 / 8)) / (4 + 2), 6);
});

test('several classes get a share each', async () => {
  const [first] = await encode({ meanCols: ['p0', 'p1', 'p2'] });
  expect([first.p0, first.p1, first.p2]).toEqual(close([(1 + 2 / 6) / 4, 2 / 6 / 4, (1 + 8 / 6) / 4]));
});

test('a training row does not see its own label, so noise teaches a learner nothing', async () => {
  const noise = table(3000, (random) => ({ a: random.below(30), b: random.below(30), label: random.normal() }));
  const model = await pipeline([
    crossEncoder(wiring),
    vectorAssembler({ inputCols: ['mean'], outputCol: 'features' }),
    linearRegression({}),
  ]).fit(noise);
  const rows = model.transform(noise).toRows();
  // With its own label in the mean, the slope would be above 1.
  const [high, low] = [Math.max, Math.min].map((extreme) =>
    rows.find(({ mean }) => mean === extreme(...rows.slice(0, 50).map((row) => row.mean))),
  );
  expect(Math.abs((high.prediction - low.prediction) / (high.mean - low.mean))).toBeLessThan(0.25);
});

describe('conformance', () => {
  for (const [name, check] of conformanceChecks({ stages: [crossEncoder(wiring)], frame, scored: asked }))
    test(name, check);
});

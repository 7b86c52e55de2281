import { Frame, pipeline } from '@autopipe/core';
import { runStages, seededRandom, stagesOf } from '@autopipe/core/internal';
import { conformanceChecks } from '@autopipe/core/testing';
import { logisticRegression } from '@autopipe/learn';
import { describe, expect, test } from 'vitest';
import { classDistribution, classWeights, evaluate, overSampler, smote, underSampler } from '../index.js';
import { loans, prepare } from '../loans.fixture.js';
import { nearestNeighbours } from './smote/neighbours.js';

const resample = (stage, frame) => stage.definition.resample(frame, stage.params, { seed: 1, warn() {} });
const counts = (frame) => classDistribution(frame, 'approved').classes.map(({ count }) => count);
const frame = loans();
const [no, yes] = counts(frame);

describe.each([classWeights({}), overSampler({}), underSampler({}), smote({})])('$definition.kind', (stage) => {
  for (const [name, check] of conformanceChecks({ stages: [...prepare, stage], frame: loans(40) })) test(name, check);

  test('raises the recall of the small class, and leaves scored rows alone', async () => {
    const weightCol = stage.definition.kind === 'ClassWeights' ? 'weight' : undefined;
    const plain = await pipeline([...prepare, logisticRegression({})]).fit(frame);
    const balanced = await pipeline([...prepare, stage, logisticRegression({ weightCol })]).fit(frame);
    expect(evaluate(balanced, frame).metrics.recallByLabel).toBeGreaterThan(
      evaluate(plain, frame).metrics.recallByLabel + 0.2,
    );
    expect(balanced.transform(frame).values('approved')).toEqual(frame.values('approved'));
    expect(balanced.score(frame.drop('approved')).numRows).toBe(frame.numRows);
  });
});

test('the distribution counts classes and gaps', () => {
  expect(classDistribution(Frame.fromColumns({ y: ['b', 'a', null, 'a', 'a'] }), 'y')).toEqual({
    classes: [
      { name: 'a', count: 3, share: 0.75 },
      { name: 'b', count: 1, share: 0.25 },
    ],
    missing: 1,
    ratio: 3,
  });
});

test('samplers reach the ratio with real rows only', () => {
  const real = new Set(frame.toRows().map((row) => JSON.stringify(row)));
  const [over, under] = [overSampler, underSampler].map((kind) =>
    resample(kind({ labelCol: 'approved', ratio: 0.5 }), frame),
  );
  expect([counts(over), counts(under)]).toEqual([
    [no, Math.round(no / 2)],
    [2 * yes, yes],
  ]);
  expect([...over.toRows(), ...under.toRows()].every((row) => real.has(JSON.stringify(row)))).toBe(true);
});

test('SMOTE keeps one-hot blocks whole and in step with their text', async () => {
  const prepared = runStages(stagesOf(await pipeline(prepare).fit(frame)), frame).frame;
  const result = resample(smote({ inputCols: ['features', 'regionIndex'] }), prepared);
  expect(counts(result)).toEqual([no, no]);
  for (const { features, regionIndex } of result.toRows())
    expect(features.slice(2)).toEqual([0, 1, 2].map((at) => Number(at === regionIndex)));
});

test('SMOTE interpolates between neighbours, and keeps gaps as gaps', () => {
  const small = Frame.fromColumns({
    x: [0.5, 1.5, 100.5, 101.5, ...Array(40).fill(50)],
    gappy: [null, null, 7.5, 8.5, ...Array(40).fill(1)],
    kind: ['low', 'low', 'high', 'high', ...Array(40).fill('mid')],
    label: [1, 1, 1, 1, ...Array(40).fill(0)],
  });
  const added = resample(smote({ inputCols: ['x', 'gappy', 'kind'], k: 1 }), small)
    .toRows()
    .slice(44);
  expect(new Set(added.map(({ x }) => x)).size).toBe(36);
  for (const { x, gappy, kind, label } of added) {
    expect(Math.abs(x - (kind === 'low' ? 1 : 101))).toBeLessThanOrEqual(0.5);
    expect([gappy === null, label]).toEqual([kind === 'low', 1]);
  }
});

test('the search of a large class finds nearly all true neighbours', () => {
  const random = seededRandom(1);
  const coordinates = Float64Array.from({ length: 3 * 5000 }, () => random.normal());
  const found = nearestNeighbours(
    { count: 5000, dimensions: 3, coordinates, codeCount: 0, codes: new Int32Array() },
    1,
    random,
  );
  const apart = (a, b) =>
    a === b ? Infinity : Math.hypot(...[0, 1, 2].map((d) => coordinates[3 * a + d] - coordinates[3 * b + d]));
  const right = found
    .subarray(0, 50)
    .filter((near, point) => found.every((_, other) => apart(point, other) >= apart(point, near)));
  expect(right.length).toBeGreaterThanOrEqual(47);
});

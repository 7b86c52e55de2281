import { pipeline, vectorAssembler, Frame, doubleColumn } from '@autopipe/core';
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import {
  decisionTreeClassifier,
  decisionTreeRegressor,
  gbtClassifier,
  gbtRegressor,
  randomForestClassifier,
  randomForestRegressor,
} from './index.js';
import { fitState, mixed, outputsOf } from './tables.fixture.js';

const learners = [
  ['a regression tree', decisionTreeRegressor({ maxDepth: 8, minInstancesPerNode: 5 }), 0],
  ['a tree of two classes', decisionTreeClassifier({ maxDepth: 6 }), 2],
  ['a tree of four classes', decisionTreeClassifier({ maxDepth: 7, impurity: 'entropy', weightCol: 'weight' }), 4],
  ['a regression forest', randomForestRegressor({ maxDepth: 9, weightCol: 'weight' }), 0],
  ['a forest of two classes', randomForestClassifier({ maxDepth: 9 }), 2],
  ['extra trees of four classes', randomForestClassifier({ maxDepth: 12, extraTrees: true, bootstrap: false }), 4],
  ['boosted regression', gbtRegressor({}), 0],
  ['boosted absolute error', gbtRegressor({ lossType: 'absolute', maxIter: 40, weightCol: 'weight' }), 0],
  ['boosting of two classes', gbtClassifier({ subsamplingRate: 0.7, featureSubsetStrategy: '0.5' }), 2],
  [
    'boosting of four classes',
    gbtClassifier({ maxLeaves: 8, maxIter: 40, validationFraction: 0.2, smallGradient: 0.05 }),
    4,
  ],
] as const;

describe.each(learners)('%s', (_name, stage, classes) => {
  const { columns, label, weight } = mixed(80, classes);
  const names = columns.map((_, at) => `x${at}`);
  const levels = (at: number) => (at === 4 ? { attributes: { levels: ['a', 'b', 'c', 'd', 'e'] } } : {});
  const frame = new Frame([
    ...columns.map((values, at) => [names[at], { ...doubleColumn(values), ...levels(at) }] as const),
    ['label', doubleColumn(label)],
    ['weight', doubleColumn(weight)],
  ]);
  const stages = [vectorAssembler({ inputCols: names, outputCol: 'features', handleInvalid: 'keep' }), stage];
  for (const [name, check] of conformanceChecks({ stages, frame })) test(name, check);

  test('removes most of the error of a constant prediction on new rows', async () => {
    const fresh = mixed(1000, classes, 2);
    const { prediction } = outputsOf(
      stage,
      await fitState(stage, mixed(3000, classes).frame),
      fresh.frame.column('features') as never,
    );
    const mean = fresh.label.reduce((sum, value) => sum + value) / 1000;
    const error = (guess: (row: number) => number) =>
      fresh.label.reduce((sum, value, row) => sum + (value - guess(row)) ** 2, 0);
    expect(error((row) => prediction[row]) / error(() => mean)).toBeLessThan(classes === 2 ? 0.5 : 0.25);
  });

  test('lists its trees and ranks the feature that matters most first, and noise low', async () => {
    const { data } = await pipeline([stage]).fit(mixed(2000, classes).frame);
    const importances = stage.definition.importances!(data.stages[0].state, stage.params);
    expect(importances.reduce((sum, value) => sum + value)).toBeCloseTo(1, 12);
    expect(importances[0]).toBe(Math.max(...importances));
    expect(importances[3]).toBeLessThan(importances[0] / 3);
    const [first] = stage.definition.learned!(data.stages[0].state, stage.params);
    expect(first.leaves).toBeGreaterThan(first.depth as number);
    expect(first.leaves).toBeLessThanOrEqual(2 ** (first.depth as number));
  });
});

import { numericBasis } from '@autopipe/auto/stages';
import { imputer, vectorAssembler } from '@autopipe/core';
import { gbtClassifier, logisticRegression } from '@autopipe/learn';
import { overSampler } from '@autopipe/tuning';
import { expect, test } from 'vitest';
import { sparkEstimator } from './estimators.js';

test("params get Spark's types, and those that it lacks are named only when they were given", () => {
  const estimator = sparkEstimator(
    gbtClassifier({ maxIter: 5, stepSize: 1, seed: 7, maxLeaves: 8, maxDepth: 31, extraTrees: false }),
  )!;
  expect(estimator).toMatchObject({
    className: 'org.apache.spark.ml.classification.GBTClassifier',
    modelClass: 'org.apache.spark.ml.classification.GBTClassificationModel',
    params: {
      maxIter: { type: 'int', value: 5 },
      stepSize: { type: 'double', value: 1 },
      seed: { type: 'long', value: 7 },
    },
    unsupported: ['maxLeaves', 'maxDepth'],
  });
  expect(Object.keys(estimator.params)).not.toContain('leafL2');
  expect(sparkEstimator(imputer({ inputCol: 'a', outputCol: 'b' }))!.params.missingValue).toEqual({
    type: 'double',
    value: NaN,
  });
  expect(sparkEstimator(logisticRegression({ thresholds: [0.2, 0.8] }))!.params.threshold).toBeUndefined();
});

test('a stage that learns nothing has no estimator, and one that Spark lacks is refused', () => {
  expect(sparkEstimator(vectorAssembler({ inputCols: ['a'], outputCol: 'b' }))).toBeUndefined();
  expect(() => sparkEstimator(numericBasis({ inputCols: ['a'], outputCol: 'b' }))).toThrow('NumericBasis');
  expect(() => sparkEstimator(overSampler({}))).toThrow('OverSampler');
});

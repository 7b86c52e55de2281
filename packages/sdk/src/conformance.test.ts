// Each package tests its own stages in depth. This makes sure that no kind reaches users without passing the suite.
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import { allStages, col, Frame, pipeline, stringIndexer, vectorAssembler } from './index.js';

const frame = Frame.fromRows(
  Array.from({ length: 24 }, (_, row) => ({
    x: Math.sin(row),
    y: Math.cos(row) + row / 10,
    title: ['red car', 'blue car', 'red van'][row % 3],
    load: String(row / 2),
    on: new Date(Date.UTC(2024, row, row, row)),
    label: Number(row % 4 === 0),
  })),
);
const { stages: prepare } = pipeline([
  stringIndexer({ inputCol: 'title', outputCol: 'index' }),
  vectorAssembler({ inputCols: ['x', 'y', 'index'], outputCol: 'features' }),
]);
const from = (inputCol, more = {}) => ({ inputCol, outputCol: 'out', ...more });
const fromAll = (...inputCols) => ({ inputCols, outputCol: 'out' });

const paramsByKind = {
  Blend: { task: 'regression', members: [{ inputCols: ['x', 'y'], weight: 0.5 }], intercepts: [1] },
  Bucketizer: from('x', { splits: [-Infinity, 0, Infinity] }),
  ClassWeights: {},
  CrossEncoder: { inputCols: ['index'], countCol: 'count', meanCols: ['mean'] },
  DateParts: { inputCol: 'on' },
  DecisionTreeClassifier: {},
  DecisionTreeRegressor: {},
  Derive: { columns: { out: col('x').times(2) } },
  FeatureHasher: { ...fromAll('x', 'title'), numFeatures: 16 },
  GBTClassifier: { maxIter: 3 },
  GBTRegressor: { maxIter: 3 },
  Imputer: from('x'),
  IndexToString: from('index'),
  LinearRegression: {},
  LogisticRegression: { regParam: 0.1 },
  MinMaxScaler: from('features'),
  NeuralClassifier: { layers: [8], maxIter: 2 },
  NeuralRegressor: { layers: [8], maxIter: 2 },
  NumericBasis: fromAll('x', 'y'),
  OneHotEncoder: from('index'),
  OverSampler: {},
  ParseNumber: from('load'),
  QuantileDiscretizer: from('x'),
  RandomForestClassifier: { numTrees: 3 },
  RandomForestRegressor: { numTrees: 3 },
  SMOTE: {},
  StandardScaler: from('features'),
  StringIndexer: from('title'),
  TargetEncoder: from('index'),
  UnderSampler: {},
  VectorAssembler: fromAll('x', 'features'),
  VectorIndexer: from('features'),
  WordFeatures: from('title', { minCount: 1 }),
};

test('every kind of stage has a case here', () => {
  expect(allStages.map(({ definition }) => definition.kind).sort()).toEqual(Object.keys(paramsByKind).sort());
});

describe.each(Object.entries(paramsByKind))('%s', (kind, params) => {
  const create = allStages.find(({ definition }) => definition.kind === kind);
  for (const [name, check] of conformanceChecks({ stages: [...prepare, create(params)], frame })) test(name, check);
});

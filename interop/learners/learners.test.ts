// Our learners beside LightGBM and scikit-learn, on the same generated tables.
import { join } from 'node:path';
import { Frame, pipeline, vectorAssembler, type Model, type Stage } from '@autopipe/core';
import { gbtRegressor, linearRegression, logisticRegression, neuralRegressor } from '@autopipe/learn';
import {
  objectiveOf,
  regressionObjectiveNames,
  type LinearState,
  type RegressionObjectiveName,
} from '@autopipe/learn/internal';
import { describe, expect, test } from 'vitest';
import { python } from '../tools/processes.js';

interface Peers {
  readonly columns: number[][];
  readonly weight: number[];
  readonly labels: Record<RegressionObjectiveName, number[]>;
  readonly boosted: Record<RegressionObjectiveName, { prediction: number[]; loss: number }>;
  readonly monotoneLoss: number;
  readonly logLinear: Record<'poisson' | 'gamma' | 'tweedie', number[]>;
  readonly networkLoss: number;
  readonly wide: { rows: number[][]; label: number[]; classes: number[]; lasso: number[]; logistic: number[] };
}

const peers = JSON.parse(await python('learners', [join(import.meta.dirname, 'peers.py')])) as Peers;
const trainingRows = peers.weight.length;
const names = peers.columns.map((_, at) => `x${at}`);
const QUANTILE = 0.9;
/** Bins and leaf steps differ between the libraries, which moves a test loss by up to about this much either way. */
const LEVEL = 1.02;

const features = (from: number, to?: number): Record<string, Float64Array> =>
  Object.fromEntries(names.map((name, at) => [name, Float64Array.from(peers.columns[at].slice(from, to))]));

function fit(name: RegressionObjectiveName, learner: Stage<unknown>): Promise<Model> {
  const label = Float64Array.from(peers.labels[name].slice(0, trainingRows));
  const frame = Frame.fromColumns({ ...features(0, trainingRows), label, weight: peers.weight });
  return pipeline([vectorAssembler({ inputCols: names, outputCol: 'features' }), learner]).fit(frame, { threads: 1 });
}

function meanLoss(name: RegressionObjectiveName, predictions: readonly number[]): number {
  const { loss } = objectiveOf(name, { quantile: QUANTILE });
  const labels = peers.labels[name].slice(trainingRows);
  return labels.reduce((sum, label, row) => sum + loss(label, predictions[row]), 0) / labels.length;
}

const testLoss = (name: RegressionObjectiveName, model: Model): number =>
  meanLoss(name, model.score(Frame.fromColumns(features(trainingRows))).values('prediction') as number[]);

const asLightGbm = { maxIter: 100, maxLeaves: 8, maxBins: 255, minInstancesPerNode: 20, weightCol: 'weight' };
const stateOf = (model: Model): LinearState => model.data.stages.at(-1)?.state as LinearState;
const close = (values: readonly number[], digits: number): unknown[] =>
  values.map((value): unknown => expect.closeTo(value, digits));

describe.each(regressionObjectiveNames)('%s', (objective) => {
  const { prediction, loss } = peers.boosted[objective];

  test("the loss is scikit-learn's", () => {
    expect(meanLoss(objective, prediction) / loss).toBeCloseTo(1, 10);
  });

  test.each([false, true])("boosting's test loss is level with LightGBM's (compact: %s)", async (compact) => {
    const quantile = objective === 'quantile' ? QUANTILE : undefined;
    const model = await fit(objective, gbtRegressor({ ...asLightGbm, objective, quantile, compact }));
    expect(testLoss(objective, model) / loss).toBeLessThan(LEVEL);
  });
});

test("monotone boosting's test loss is level with LightGBM's", async () => {
  const monotone = { x0: 'increasing', x1: 'increasing', x2: 'increasing' } as const;
  const model = await fit('squared', gbtRegressor({ ...asLightGbm, monotone }));
  expect(testLoss('squared', model) / peers.monotoneLoss).toBeLessThan(LEVEL);
});

test.each(['poisson', 'gamma', 'tweedie'] as const)("a linear %s model is scikit-learn's", async (objective) => {
  const model = await fit(objective, linearRegression({ objective, weightCol: 'weight', tol: 1e-12 }));
  const { coefficients, intercept } = stateOf(model);
  expect([...coefficients, intercept]).toEqual(close(peers.logLinear[objective], 5));
});

test("with five columns for each row, the lasso and L1 logistic regression are scikit-learn's", async () => {
  const { rows, label, classes, lasso, logistic } = peers.wide;
  const frame = Frame.fromColumns({ features: rows, label, classes });
  const regression = await pipeline([linearRegression({ regParam: 0.2, elasticNetParam: 1 })]).fit(frame);
  expect([...stateOf(regression).coefficients]).toEqual(close(lasso, 3));
  const classifier = logisticRegression({ labelCol: 'classes', regParam: 0.05, elasticNetParam: 1 });
  expect([...stateOf(await pipeline([classifier]).fit(frame)).coefficients]).toEqual(close(logistic, 3));
});

test("a network's test loss is level with that of scikit-learn's of the same widths", async () => {
  const model = await fit('squared', neuralRegressor({ layers: [64, 64], numNetworks: 1, validationFraction: 0.1 }));
  expect(testLoss('squared', model) / peers.networkLoss).toBeLessThan(LEVEL);
});

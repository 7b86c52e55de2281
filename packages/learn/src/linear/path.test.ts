// Expected values are the conditions for an optimum: each coefficient's slope is balanced by its penalty.
import { pipeline, type Stage, type VectorColumn } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { describe, expect, test } from 'vitest';
import { objectiveOf, type ObjectiveName } from '../objectives/index.js';
import { dense, sparse, table } from '../trees/tables.fixture.js';
import { linearRegression, logisticRegression } from './index.js';
import { penaltyGrid, penaltyPath } from './path.js';

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const range = (length: number, value: (at: number) => number): number[] => Array.from({ length }, (_, at) => value(at));

function problem(name: ObjectiveName, rows: number, size: number) {
  const random = seededRandom(3);
  const columns = Array.from({ length: size }, (_, slot) =>
    range(rows, () => (slot % 3 === 2 && random.next() < 0.7 ? 0 : 5 + (1 + (slot % 4)) * random.normal())),
  );
  const signal = range(rows, (row) => columns[0][row] - columns[1][row] / 2 - 2.5 + 0.5 * random.normal());
  const labelOf: Partial<Record<ObjectiveName, (value: number) => number>> = {
    squared: (value) => 100 * value,
    logistic: (value) => Number(value > 0),
    softmax: (value) => Number(value > -0.7) + Number(value > 0.7),
    gamma: (value) => 1000 * Math.exp(value / 2),
  };
  const label = signal.map(labelOf[name] ?? ((value) => Math.floor(Math.exp(value / 2))));
  return { columns, label, weight: range(rows, () => 0.5 + random.next()) };
}

function stageFor(name: ObjectiveName, params: object): Stage<unknown> {
  if (name === 'logistic' || name === 'softmax') return logisticRegression({ weightCol: 'weight', ...params });
  return linearRegression({ weightCol: 'weight', objective: name as 'squared', ...params });
}

async function fit(stage: Stage<unknown>, features: VectorColumn, others: Record<string, number[]>) {
  const frame = table(features, others);
  const model = await pipeline([stage]).fit(frame);
  const scored = model.transform(frame);
  const probability = scored.has('probability') ? (scored.values('probability') as number[][]) : undefined;
  return {
    coefficients: (model.data.stages[0].state as { coefficients: Float64Array }).coefficients,
    // Of the last class, whose coefficients come last.
    predictions: probability?.map((row) => row[row.length - 1]) ?? (scored.values('prediction') as number[]),
  };
}

describe.each(['squared', 'poisson', 'gamma', 'tweedie', 'logistic', 'softmax'] as const)('%s', (name) => {
  const objective = objectiveOf(name);
  const monotone = name === 'softmax' ? undefined : ({ 1: 'increasing', 0: 'increasing' } as const);

  test.each([
    ['wide and dense', 60, 150, dense],
    ['wide and sparse', 60, 150, sparse],
    ['tall', 300, 6, dense],
  ])('the fit is optimal within its constraints when %s', async (_, rows, size, layout) => {
    const { columns, label, weight } = problem(name, rows, size);
    const set = { features: layout(columns), label: Float64Array.from(label), weight: Float64Array.from(weight) };
    const regParam = penaltyGrid(set, { objective, monotone })[0] / 10;
    const stage = stageFor(name, { regParam, elasticNetParam: 1, monotone, tol: 1e-9, maxIter: 500 });
    const { coefficients, predictions } = await fit(stage, set.features, { label, weight });

    const total = sum(weight);
    const mean = (values: number[]): number => sum(values.map((value, row) => value * weight[row])) / total;
    const divisor = name === 'squared' ? total : total - sum(weight.map((value) => value ** 2)) / total;
    const unit = objective.link === 'exp' ? objective.hessian(mean(label), mean(label)) : 1;
    const targets = name === 'softmax' ? label.map((value) => Number(value === 2)) : label;
    const residuals = targets.map((target, row) => objective.residual(target, predictions[row]) / unit);
    expect(mean(residuals) / regParam).toBeCloseTo(0, 3);
    coefficients.slice(-size).forEach((coefficient, slot) => {
      const center = mean(columns[slot]);
      const centred = columns[slot].map((value) => value - center);
      const deviation = Math.sqrt((mean(centred.map((value) => value ** 2)) * total) / divisor);
      const slope = mean(centred.map((value, row) => value * residuals[row])) / deviation / regParam;
      const isSigned = monotone !== undefined && slot < 2;
      if (isSigned) expect(coefficient).toBeGreaterThanOrEqual(0);
      if (coefficient === 0) expect(isSigned ? slope : Math.abs(slope)).toBeLessThan(1.001);
      else expect(slope).toBeCloseTo(Math.sign(coefficient), 2);
    });
    expect(coefficients.slice(-size)[0]).toBeGreaterThan(0);
  });

  test('a path starts with no coefficient, and each step predicts as the stage does', async () => {
    const { columns, label, weight } = problem(name, 60, 150);
    const set = { features: dense(columns), label: Float64Array.from(label), weight: Float64Array.from(weight) };
    const steps = [...penaltyPath(set, { objective, elasticNetParam: 0.8, steps: 9 })];
    expect(steps.map(({ nonZero }) => nonZero > 0)).toEqual(steps.map((_, at) => at > 0));
    const stage = stageFor(name, { regParam: steps[4].regParam, elasticNetParam: 0.8 });
    const { predictions } = await fit(stage, set.features, { label, weight });
    const [actual] = steps[4].predict(set.features).slice(-1);
    const span = Math.max(...predictions) - Math.min(...predictions);
    expect(Math.max(...predictions.map((value, row) => Math.abs(value - actual[row])))).toBeLessThan(span / 100);
  });
});

test('with no penalty, a coefficient of the wrong sign rests at 0 and the others fit without it', async () => {
  const { columns, label, weight } = problem('squared', 200, 2);
  const constrained = await fit(stageFor('squared', { monotone: { x1: 'increasing' } }), dense(columns), {
    label,
    weight,
  });
  const alone = await fit(stageFor('squared', {}), dense([columns[0]]), { label, weight });
  expect([...constrained.coefficients]).toEqual([expect.closeTo(alone.coefficients[0], 5), 0]);
});

test('a log link refuses labels that have no logarithm of their mean to fit', async () => {
  await expect(fit(stageFor('gamma', {}), dense([[1, 2]]), { label: [1, 0], weight: [1, 1] })).rejects.toThrow(
    'The gamma objective cannot fit "label": it needs values above 0, and one is 0.',
  );
});

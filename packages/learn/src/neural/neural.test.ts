import { Model, pipeline, type DenseVectorColumn, type Frame, type Stage, type VectorColumn } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { conformanceChecks } from '@autopipe/core/testing';
import { describe, expect, test } from 'vitest';
import { dense, fitState, mixed, outputsOf, sparse, table } from '../trees/tables.fixture.js';
import { neuralClassifier, neuralRegressor, neuralStages } from './index.js';
import type { NeuralState } from './state.js';

const small = { layers: [16, 16], numNetworks: 1, maxIter: 30, stepSize: 0.01 };
const range = (length: number, value: (row: number) => number): number[] =>
  Array.from({ length }, (_, row) => value(row));
const mean = (values: ArrayLike<number>): number => Array.from(values).reduce((a, b) => a + b) / values.length;

const fitNetwork = async (stage: Stage<unknown>, frame: Frame): Promise<NeuralState> =>
  (await fitState(stage, frame)) as unknown as NeuralState;

async function predictions(stage: Stage<unknown>, frame: Frame, features = frame.column('features') as VectorColumn) {
  return outputsOf(stage, await fitState(stage, frame), features);
}

describe.each([
  ['a number', neuralRegressor({ ...small, numNetworks: 2, maxIter: 3, weightCol: 'weight' }), 0],
  ['two classes', neuralClassifier({ ...small, maxIter: 3, validationFraction: 0.2 }), 2],
  ['three classes', neuralClassifier({ ...small, maxIter: 3 }), 3],
])('%s', (_, stage, classes) => {
  const { frame } = mixed(150, classes);
  for (const [name, check] of conformanceChecks({ stages: [stage], frame })) test(name, check);

  test('contributions add up to the scores, and a constant feature has none', async () => {
    const { columns, label, weight } = mixed(150, classes);
    const features = dense([...columns, range(150, () => 7)], { 4: 5, 5: 40 });
    const state = await fitState(stage, table(features, { label, weight }));
    const { prediction, raw } = outputsOf(stage, state, features);
    const scores = classes === 0 ? [prediction] : raw.slice(classes === 2 ? 1 : 0);
    const explained = stage.definition.contributions?.(
      { features: { ...features, name: 'features', sources: [] } },
      state,
      stage.params,
    );
    expect(explained?.outputs).toHaveLength(scores.length);
    explained?.outputs.forEach(({ base, values }, k) => {
      const { slots } = values as DenseVectorColumn;
      scores[k].forEach((score, row) =>
        expect(slots.reduce((sum, slot) => sum + slot[row], base)).toBeCloseTo(score, 10),
      );
      expect(slots[6].every((value) => value === 0)).toBe(true);
    });
  });
});

test('it learns a smooth product in any units, and explains it by the features that make it', async () => {
  const random = seededRandom(1);
  const columns = [1e-9, 1e12, 1].map((unit) => range(800, () => unit * (1 + random.next())));
  const label = range(800, (row) => 1e6 + 1e-3 * columns[0][row] * columns[1][row]);
  const stage = neuralRegressor(small);
  const features = dense(columns);
  const state = await fitState(stage, table(features, { label }));
  const { prediction } = outputsOf(stage, state, features);
  // The label's deviation is 0.62.
  expect(Math.sqrt(mean(label.map((value, row) => (value - prediction[row]) ** 2)))).toBeLessThan(0.05);
  const explained = stage.definition.contributions?.(
    { features: { ...features, name: 'features', sources: [] } },
    state,
    stage.params,
  );
  const sizes = (explained?.outputs[0].values as DenseVectorColumn).slots.map((slot) => mean(slot.map(Math.abs)));
  expect(10 * sizes[2]).toBeLessThan(Math.min(sizes[0], sizes[1]));
});

test('it learns how categories alone interact, and takes an unseen one as a gap', async () => {
  const columns = [range(400, (row) => row % 4), range(400, (row) => (row >> 2) % 10)];
  const label = range(400, (row) => (columns[0][row] + columns[1][row]) % 2);
  const frame = table(dense(columns, { 0: 5, 1: 10 }), { label });
  expect([...(await predictions(neuralClassifier(small), frame)).prediction]).toEqual(label);
  const { probability } = await predictions(
    neuralClassifier(small),
    frame,
    dense([
      [NaN, 4, 99, 0.5],
      [1, 1, 1, 1],
    ]),
  );
  expect(new Set(probability[1]).size).toBe(1);
});

test('a gap is its own value, and one beyond the training range counts as the nearest inside it', async () => {
  const values = range(400, (row) => (row % 5 === 0 ? NaN : row));
  const frame = table(dense([values]), { label: values.map((value) => (Number.isNaN(value) ? -400 : value)) });
  const { prediction } = await predictions(
    neuralRegressor(small),
    frame,
    dense([[NaN, 399, 1e300, Infinity, 1, -Infinity]]),
  );
  expect(prediction[0] / 400).toBeCloseTo(-1, 1);
  expect([prediction[2], prediction[3], prediction[5]]).toEqual([prediction[1], prediction[1], prediction[4]]);
});

test.each([
  [{}, 1],
  [{ objective: 'poisson' }, 1],
  [{ objective: 'gamma' }, 1],
  [{ objective: 'tweedie' }, 1],
  [{ objective: 'absolute' }, Math.LN2],
  [{ objective: 'quantile', quantile: 0.9 }, Math.LN10],
] as const)('with %j it predicts that summary of exponential labels', async (params, ratio) => {
  const group = range(1000, (row) => row % 2);
  const label = group.map((own, row) => -(1000 + 3000 * own) * Math.log(((row >> 1) + 0.5) / 500));
  const { prediction } = await predictions(
    neuralRegressor({ ...small, ...params }),
    table(dense([group]), { label }),
    dense([[0, 1]]),
  );
  expect(Math.abs(prediction[0] / (1000 * ratio) - 1)).toBeLessThan(0.1);
  expect(Math.abs(prediction[1] / (4000 * ratio) - 1)).toBeLessThan(0.1);
});

test.each(['squared', 'poisson'] as const)('with %s loss, a few huge labels still count in full', async (objective) => {
  const label = range(3000, (row) => (row % 1500 === 0 ? 1e6 : 0));
  const frame = table(dense([range(3000, (row) => row % 7)]), { label });
  const { prediction } = await predictions(neuralRegressor({ ...small, maxIter: 10, objective }), frame);
  expect(mean(prediction) / mean(label)).toBeCloseTo(1, 1);
});

test('rows count by their weights, and a row of weight 0 or held for validation has no say', async () => {
  const group = range(600, (row) => row % 2);
  const kind = range(600, (row) => row % 3);
  const label = group.map((own, row) => (kind[row] === 0 ? 8 * own : 0));
  const weight = kind.map((own) => [3, 1, 0][own]);
  const stage = neuralRegressor({ ...small, weightCol: 'weight' });
  const { prediction } = await predictions(stage, table(dense([group]), { label, weight }), dense([[0, 1]]));
  expect([...prediction]).toEqual([expect.closeTo(0, 0), expect.closeTo(6, 0)]);

  const wild = table(dense([group.map((own, row) => (kind[row] === 2 ? 50 : own))]), {
    label: label.map((value, row) => (kind[row] === 2 ? 1e6 : value)),
    weight,
    held: kind.map((own) => Number(own === 2)),
  });
  expect((await predictions(stage, wild, dense([[0, 1]]))).prediction).toEqual(prediction);
  const once = neuralRegressor({ ...small, maxIter: 1, validationIndicatorCol: 'held' });
  expect(Math.max(...(await predictions(once, wild)).prediction)).toBeLessThan(8);
});

test('early stopping keeps the epoch with the lowest validation loss', async () => {
  const { columns } = mixed(300, 0);
  const random = seededRandom(2);
  const label = range(300, (row) => columns[0][row] + 2 * random.normal());
  const held = range(300, (row) => row % 2);
  const stage = neuralRegressor({ ...small, maxIter: 200, patience: 5, validationIndicatorCol: 'held' });
  const frame = table(dense(columns), { label, held });
  const losses = [...((await fitNetwork(stage, frame)).validationLoss ?? [])];
  const lowest = Math.min(...losses);
  expect(losses.length).toBe(losses.indexOf(lowest) + 6);
  const { prediction } = await predictions(stage, frame);
  expect(mean(label.map((value, row) => 2 * held[row] * (value - prediction[row]) ** 2)) / lowest).toBeCloseTo(1, 2);
});

test('sparse features, constant labels and features that say nothing are all taken', async () => {
  const columns = [range(60, (row) => row % 3), range(60, (row) => (row % 7 === 0 ? row : 0))];
  const stage = neuralRegressor({ ...small, maxIter: 2 });
  const label = range(60, (row) => row);
  expect(await predictions(stage, table(sparse(columns), { label }))).toEqual(
    await predictions(stage, table(dense(columns), { label })),
  );
  expect(new Set((await predictions(stage, table(dense(columns), { label: label.map(() => 3) }))).prediction)).toEqual(
    new Set([3]),
  );
  expect([...(await predictions(stage, table(dense([[NaN]]), { label: [5] }))).prediction]).toEqual([5]);
  await expect(fitState(stage, table(sparse(columns, 5000), { label }))).rejects.toThrow('at most 4,096 features');
});

test('the same seed gives the same networks on any number of threads', async () => {
  const { frame } = mixed(1000, 2);
  const stage = neuralClassifier({ layers: [64, 64], numNetworks: 3, maxIter: 7 });
  expect(await fitState(stage, frame, { threads: 2 })).toEqual(await fitState(stage, frame, { threads: 1 }));
});

test('a state whose arrays do not fit one another is refused', async () => {
  const { data } = await pipeline([neuralRegressor({ ...small, maxIter: 0 })]).fit(mixed(50, 0).frame);
  const state = data.stages[0].state as NeuralState;
  const [network] = state.networks;
  for (const change of [
    { numFeatures: 2 },
    { base: new Float64Array(2) },
    { encoding: { ...state.encoding, starts: state.encoding.starts.map((start) => 2 * start) } },
    { networks: [{ ...network, tables: network.tables.slice(4) }] },
    { networks: [network, { ...network, layers: network.layers.slice(1) }] },
  ]) {
    const stages = [{ ...data.stages[0], state: { ...state, ...change } }];
    expect(() => Model.fromData({ ...data, stages }, neuralStages)).toThrow('is not valid');
  }
});

test('a flag that is set in one row of a long table still gets a knot of its own', async () => {
  const flag = range(100_000, (row) => Number(row === 77));
  const state = await fitNetwork(neuralRegressor({ ...small, maxIter: 0 }), table(dense([flag]), { label: flag }));
  expect([...state.encoding.knots.subarray(1)]).toEqual([0, 1]);
});

import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { gbtRegressor, randomForestRegressor } from '../index.js';
import { dense, fitState, mixed, outputsOf, table } from '../tables.fixture.js';

const sum = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);
const group = Float64Array.from({ length: 400 }, (_, row) => row % 2);
/** Each group has the values 1 to 200, times 1 or 10. */
const ladder = group.map((own, row) => (1 + 9 * own) * (1 + (row >> 1)));

test.each([
  [{ objective: 'poisson' }, 100.5],
  [{ objective: 'gamma' }, 100.5],
  [{ objective: 'tweedie' }, 100.5],
  [{ objective: 'quantile', quantile: 0.25 }, 50.5],
  [{ lossType: 'absolute', objective: 'absolute' }, 100.5],
] as const)("with %j, boosting reaches each group's own value", async (params, value) => {
  const stage = gbtRegressor({ ...params, maxIter: 5, stepSize: 1 });
  const state = await fitState(stage, table(dense([group]), { label: ladder }));
  const { prediction } = outputsOf(stage, state, dense([[0, 1]]));
  expect([...prediction]).toEqual([expect.closeTo(value, 4), expect.closeTo(10 * value, 4)]);
});

test('Poisson predictions add up to the labels after any round, however skewed they are', async () => {
  const random = seededRandom(1);
  const { columns } = mixed(1000, 0);
  const label = columns[0].map((value) => (random.next() < 0.5 ? 0 : Math.exp(value + random.normal())));
  for (const maxIter of [1, 10]) {
    const stage = gbtRegressor({ objective: 'poisson', maxIter, maxLeaves: 8, minInstancesPerNode: 50 });
    const { prediction } = outputsOf(stage, await fitState(stage, table(dense(columns), { label })), dense(columns));
    expect(sum(prediction) / sum(label)).toBeCloseTo(1, 6);
  }
});

test("with a log link, the label's unit changes nothing, though leaves are penalised", async () => {
  const stage = gbtRegressor({ objective: 'tweedie', leafL2: 50, minHessian: 1 });
  async function predict(unit: number): Promise<number> {
    const state = await fitState(stage, table(dense([group]), { label: ladder.map((value) => value * unit) }));
    return outputsOf(stage, state, dense([[0]])).prediction[0] / unit;
  }
  expect(await predict(1e-9)).toBeCloseTo(await predict(1e9), 4);
});

test.each([gbtRegressor, randomForestRegressor])(
  'compact leaves keep small differences of large labels',
  async (learner) => {
    const label = group.map((own) => 1e9 + own / 3);
    const stage = learner({ compact: true, featureSubsetStrategy: 'all' });
    const { prediction } = outputsOf(stage, await fitState(stage, table(dense([group]), { label })), dense([[0, 1]]));
    expect(prediction[1] - prediction[0]).toBeCloseTo(1 / 3, 2);
  },
);

test.each([
  [{ objective: 'poisson' }, 'it needs values of 0 or more, and one is -1'],
  [{ quantile: 0.9 }, 'quantile is only for the quantile objective'],
  [{ lossType: 'absolute', objective: 'gamma' }, 'Give only one of them'],
] as const)('%j is refused', async (params, reason) => {
  await expect(fitState(gbtRegressor(params), table(dense([[1, 2]]), { label: [-1, 1] }))).rejects.toThrow(reason);
});

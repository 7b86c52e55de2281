import {
  col,
  derive,
  Frame,
  Model,
  pipeline,
  standardScaler,
  stringIndexer,
  targetEncoder,
  vectorAssembler,
} from '@autopipe/core';
import { linearRegression, logisticRegression } from '@autopipe/learn';
import { evaluate } from '@autopipe/tuning';
import { describe, expect, test } from 'vitest';
import { train, type TrainOptions } from '../index.js';
import { modelKinds } from '../search/index.js';
import { chance, pick, rides, table } from '../tables.fixture.js';

const line = pipeline([
  vectorAssembler({ inputCols: ['x'], outputCol: 'features' }),
  linearRegression({ labelCol: 'y' }),
]);

describe('ranges', () => {
  const shareCovered = (rows) =>
    rows.filter((row) => row.y >= row.prediction_low && row.y <= row.prediction_high).length / rows.length;
  const houses = (count: number, seed: number) =>
    table(
      count,
      (random) => {
        const x = Math.exp(4.5 + 0.5 * random.normal());
        const town = pick(random, ['a', 'b', 'c']);
        return { x, town, y: 2000 * x * (town === 'a' ? 1.5 : 1) * Math.exp(0.15 * random.normal()) };
      },
      { seed },
    );

  test('hold their share of new rows, among the cheapest and the dearest too, and survive saving', async () => {
    const { model, report } = await train(houses(1200, 1), { target: 'y', model: 'gbt', folds: 3 });
    const fresh = houses(3000, 2);
    const rows = Model.fromBytes(model.toBytes(), modelKinds)
      .score(fresh, { interval: 0.9 })
      .sort('prediction')
      .toRows();
    expect(shareCovered(rows)).toBeGreaterThan(0.87);
    expect(shareCovered(rows)).toBeLessThan(0.94);
    for (const third of [rows.slice(0, 1000), rows.slice(2000)]) expect(shareCovered(third)).toBeGreaterThan(0.83);
    const width =
      rows.reduce((sum, row) => sum + Number(row.prediction_high) - Number(row.prediction_low), 0) / rows.length;
    expect(evaluate(model, fresh).ranges).toEqual({
      level: 0.9,
      coverage: expect.closeTo(shareCovered(rows), 9),
      width: expect.closeTo(width, 3),
    });
    expect(Math.abs(report.ranges!.coverage! - 0.9)).toBeLessThan(0.07);
  });

  test("follow a column that changes only the noise, for a user's pipeline too", async () => {
    const frame = table(2000, (random) => {
      const x = random.normal();
      return { x, y: (x > 0 ? 5 : 1) * random.normal() };
    });
    const { model } = await train(frame, { target: 'y', pipeline: line });
    const widthAt = (x: number) => {
      const { prediction_low, prediction_high } = model.predict({ x }, { interval: 0.9 });
      return prediction_high! - prediction_low!;
    };
    // A normal variable's 90% range is 3.29 deviations wide.
    expect(widthAt(1) / (5 * 3.29)).toBeCloseTo(1, 0.4);
    expect(widthAt(-1) / 3.29).toBeCloseTo(1, 0.1);
  });

  test('are for new groups when groups are named', async () => {
    const patients = (from: number) =>
      table(1500, (random, index) => {
        const id = from + (index % 300);
        return { id, x: Math.sin(id * 99), y: 10 * Math.sin(id ** 2) + random.normal() };
      });
    const { model } = await train(patients(0), { target: 'y', model: 'gbt', group: 'id', folds: 3 });
    expect(evaluate(model, patients(1000)).ranges!.coverage).toBeGreaterThan(0.84);
  });

  test('are absent without folds, which the model says', async () => {
    const { model, report } = await train(rides(100), { target: 'price', model: 'linear', folds: 0 });
    expect(report.ranges).toBeUndefined();
    expect(() => model.score(rides(3), { interval: 0.9 })).toThrow('has no ranges');
  });
});

describe('weights', () => {
  // One row for each plan, age and outcome, with the number of customers that it stands for.
  const rate = (plan: string, age: number) => 0.05 + (plan === 'gold' ? 0.4 : 0) + age / 250;
  const cells = ['gold', 'plain', 'trial'].flatMap((plan) =>
    Array.from({ length: 50 }, (_, at) => ({ plan, age: 20 + at })),
  );
  const summary = Frame.fromRows(
    cells.flatMap((cell) =>
      [true, false].map((bought) => ({
        ...cell,
        bought,
        n: 1000 * Math.abs(Number(!bought) - rate(cell.plan, cell.age)),
      })),
    ),
  );

  test('make a summary count as its customers, in the model, the metrics and the baseline', async () => {
    const { model, report } = await train(summary, { target: 'bought', weight: 'n', folds: 3 });
    expect(report).toMatchObject({ used: ['plan', 'age'], weight: 'n', verdict: { code: 'better' } });
    for (const cell of [cells[20], cells[70]])
      expect(Math.abs(model.predict(cell).probabilities!.true - rate(cell.plan, cell.age))).toBeLessThan(0.03);
    // Unweighted, half of the rows are buyers, and no guess could be right more often than that.
    expect(report.baseline!.accuracy).toBeGreaterThan(0.55);
    const entropy = (p: number) => -p * Math.log(p) - (1 - p) * Math.log(1 - p);
    const least = cells.reduce((sum, { plan, age }) => sum + entropy(rate(plan, age)), 0) / cells.length;
    expect(evaluate(model, summary).metrics.logLoss).toBeCloseTo(least, 2);
  });

  test('left as a feature, they give a score that is called too good', async () => {
    expect((await train(summary, { target: 'bought', folds: 3 })).report.verdict.code).toBe('too-good');
  });

  test("reach a user's learner as copies of the rows would", async () => {
    const rows = table(60, (random) => ({ x: random.normal(), y: random.normal(), w: random.below(4) })).toRows();
    const copies = Frame.fromRows(rows.flatMap((row) => new Array(row.w).fill(row)));
    const { model } = await train(Frame.fromRows(rows), { target: 'y', weight: 'w', pipeline: line, holdout: 0 });
    expect(model.predict({ x: 2 }).prediction).toBeCloseTo(
      (await line.fit(copies)).predict({ x: 2 }).prediction as number,
      8,
    );
  });

  test.each([
    [-1, 'Row 8 of "w" is -1'],
    [null, 'Row 8 of "w" is missing'],
    [Infinity, 'Row 8 of "w" is Infinity'],
  ])('of %s are refused by their row', async (bad, message) => {
    const frame = table(40, (random, index) => ({
      x: random.next(),
      y: index === 0 ? null : random.next(),
      w: index === 7 ? bad : 1.5,
    }));
    await expect(train(frame, { target: 'y', weight: 'w' })).rejects.toThrow(message);
  });
});

describe('goals', () => {
  const risks = (count: number, seed = 1) =>
    table(
      count,
      (random) => {
        const x = random.normal();
        return { x, y: chance(random, 1.5 * x - 2) };
      },
      { seed },
    );

  test.each([
    { model: 'linear' },
    {
      pipeline: pipeline([
        stringIndexer({ inputCol: 'y', outputCol: 'label' }),
        vectorAssembler({ inputCols: ['x'], outputCol: 'features' }),
        logisticRegression({}),
      ]),
    },
  ] as const)('costs set the threshold where a mistake of either kind costs the same', async (how) => {
    const { model, report } = await train(risks(1500), { target: 'y', cost: [1, 9], folds: 2, ...how });
    expect(report.threshold).toEqual({ value: 0.1, positive: 'true' });
    // The true probability is 0.12 at 0, and 0.06 at -0.5.
    expect([0.1, -0.5].map((x) => model.predict({ x }).prediction)).toEqual([true, false]);
    const [[, falseAlarms], [misses]] = report.evaluation!.confusion!;
    expect(report.mistakeCosts!.perRow).toBeCloseTo((falseAlarms + 9 * misses) / 300, 12);
    expect(report.mistakeCosts!.perRow).toBeLessThan(report.mistakeCosts!.baselinePerRow!);
  });

  test('a quantile is fitted, and judged by its own loss against a constant quantile', async () => {
    const { model, report } = await train(rides(1500), { target: 'price', quantile: 0.9, folds: 2 });
    expect(report).toMatchObject({
      objective: 'quantile',
      quantile: 0.9,
      metric: 'quantileLoss',
      verdict: { code: 'better' },
    });
    const fresh = model.score(rides(2000, 2)).toRows();
    expect(
      Math.abs(fresh.filter((row) => Number(row.price) <= Number(row.prediction)).length / 2000 - 0.9),
    ).toBeLessThan(0.05);
    const loss = fresh.reduce(
      (sum, { price, prediction }) =>
        sum + Math.max(0.9 * (Number(price) - Number(prediction)), 0.1 * (Number(prediction) - Number(price))),
      0,
    );
    expect(evaluate(model, rides(2000, 2)).metrics.quantileLoss).toBeCloseTo(loss / 2000, 9);
  });

  test.each([1, -1])('a function is the metric, whichever way it runs (%i)', async (sign) => {
    const metric = (actual, predicted) =>
      (sign * actual.reduce((sum, value, row) => sum + Math.abs(value - predicted[row]), 0)) / actual.length;
    const grid = { LinearRegression: { regParam: [50, 0] } };
    const frame = rides(300).rename('distanceKm', 'x').rename('price', 'y');
    const { report } = await train(frame, { target: 'y', pipeline: line, grid, metric });
    expect(report).toMatchObject({
      metric: 'custom',
      largerIsBetter: sign < 0,
      verdict: { code: 'better' },
      chosen: { members: [{ params: { LinearRegression: { regParam: 0 } } }] },
    });
    expect(report.holdout!.custom).toBeCloseTo(sign * report.holdout!.mae!, 12);
    const searched = await train(frame, { target: 'y', model: 'tree', folds: 2, metric });
    expect(Math.sign(searched.report.candidates[0].score)).toBe(sign);
  });

  test.each([
    [{ objective: 'gamma' }, 'above 0'],
    [{ objective: 'poisson', task: 'binary' }, 'is for numbers'],
    [{ objective: 'poisson', quantile: 0.5 }, 'goes only with'],
    [{ metric: 'poissonDeviance' }, 'not defined'],
    [{ metric: () => 1 }, 'cannot tell a good model'],
    [{ cost: [1, 2] }, 'two classes'],
    [{ weight: 'y' }, 'is the target'],
    [{ weight: 'kind' }, 'must be numbers'],
    [{ monotone: { z: 'increasing' } }, '"z"'],
  ])('refuses %j', async (options, message) => {
    const frame = table(60, (random) => ({ x: random.next(), kind: pick(random, ['a', 'b']), y: random.normal() }));
    await expect(train(frame, { target: 'y', ...options } as TrainOptions)).rejects.toThrow(message);
  });
});

describe('prepare', () => {
  const people = (count: number, seed = 1) =>
    table(
      count,
      (random) => {
        const kg = 50 + 50 * random.next();
        const m = 1.5 + random.next() / 2;
        return { kg, m, risk: chance(random, kg / m ** 2 - 25) };
      },
      { seed },
    );
  const prepare = [derive({ columns: { bmi: col('kg').div(col('m').pow(2)) } })];

  test('runs before the search, and is part of the saved model', async () => {
    const { model, report } = await train(people(500), {
      target: 'risk',
      prepare,
      drop: ['kg', 'm'],
      model: 'linear',
      folds: 2,
    });
    expect(report.columns.map(({ column, role }) => `${column} ${role}`)).toEqual([
      'kg dropped',
      'm dropped',
      'risk target',
      'bmi number',
    ]);
    const loaded = Model.fromBytes(model.toBytes(), modelKinds);
    expect(loaded.inputs.map(({ name }) => name)).toEqual(['kg', 'm']);
    expect([60, 100].map((kg) => loaded.predict({ kg, m: 1.8 }).prediction)).toEqual([false, true]);
    expect(loaded.data.baseline).toBeDefined();
  });

  test('may not read a monotone column, or the weights', async () => {
    await expect(train(people(50), { target: 'risk', prepare, monotone: { kg: 'increasing' } })).rejects.toThrow(
      'held monotone',
    );
    await expect(train(people(50), { target: 'risk', prepare, weight: 'kg' })).rejects.toThrow('weighs the rows');
  });

  test('is fitted without the holdout, and may not read the target', async () => {
    const scaled = [
      vectorAssembler({ inputCols: ['x'], outputCol: 'v' }),
      standardScaler({ inputCol: 'v', outputCol: 's' }, { id: 'scale' }),
    ];
    const frame = table(100, (random, index) => ({ x: index, y: index + random.normal() }));
    const { model } = await train(frame, { target: 'y', prepare: scaled, time: 'x', model: 'tree', folds: 0 });
    expect(model.data.stages.find(({ id }) => id === 'scale')!.state).toMatchObject({ mean: Float64Array.of(39.5) });
    const peeking = targetEncoder({ inputCol: 'x', outputCol: 'z', labelCol: 'y', targetType: 'continuous' });
    await expect(train(frame, { target: 'y', prepare: peeking })).rejects.toThrow('reads the target');
  });
});

import { Frame, Model, pipeline, stringIndexer, vectorAssembler, type Notice } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { linearRegression, logisticRegression } from '@autopipe/learn';
import { drift } from '@autopipe/profile';
import { evaluate } from '@autopipe/tuning';
import { beforeAll, describe, expect, test } from 'vitest';
import { train, trainingRecord, type TrainOptions, type TrainResult } from '../index.js';
import { modelKinds } from '../search/index.js';
import { chance, day, loans, pick, rides, table } from '../tables.fixture.js';

const codes = ({ report }: TrainResult) => report.alerts.map(({ code }) => code);
const once = { folds: 0, holdout: 0 } as const;

describe('with only a target', () => {
  const frame = loans(500).withColumn('Approved', (row, index) => (index % 50 === 0 ? null : row.Approved));
  let result: TrainResult;
  beforeAll(async () => void (result = await train(frame, { target: 'Approved' })));

  test('beats the baseline on the holdout, and refits on every row that has a target', () => {
    const { report, model } = result;
    expect(report).toMatchObject({
      task: 'binary',
      metric: 'logLoss',
      verdict: { code: 'better' },
      threshold: { value: 0.5, positive: 'yes' },
    });
    expect(report.rows).toEqual({
      total: 500,
      used: 490,
      missingTarget: 10,
      training: 392,
      holdout: 98,
      searched: 392,
    });
    expect(report.alerts).toContainEqual(expect.objectContaining({ code: 'missing-target', count: 10 }));
    expect(model.data.provenance.rows).toBe(490);
    expect(report.baseline!.areaUnderROC).toBe(0.5);
    expect(report.holdout!.logLoss).toBeGreaterThan(report.interval!.low);
    expect(report.holdout!.logLoss).toBeLessThan(report.interval!.high);
    expect(report.importances[0].column).toBe('Income');
  });

  test('says what became of every column', () => {
    expect(result.report.columns.map(({ role }) => role)).toEqual([
      'dropped',
      'date',
      'number',
      'number',
      'category',
      'target',
    ]);
    expect(result.report.dropped).toMatchObject([{ column: 'CustomerID', code: 'identifier' }]);
  });

  test('scores without the target, in any column order, by row as in a batch', () => {
    const fresh = loans(20, 2).select('Job', 'Income', 'Age', 'AppliedOn');
    const batch = result.model.score(fresh);
    expect(batch.names.slice(4)).toEqual(['prediction', 'probability_no', 'probability_yes']);
    expect(fresh.toRows().map((row) => result.model.predict(row).probabilities!.yes)).toEqual(
      batch.values('probability_yes'),
    );
  });

  test('scores and counts unseen categories and gaps, and takes a fraction where it saw whole numbers', () => {
    const notices: Notice[] = [];
    const odd = Frame.fromColumns(
      { Job: ['__proto__', null], Income: [null, Infinity], Age: [33.5, 1e300], AppliedOn: [null, day(1e5)] },
      { AppliedOn: 'date' },
    );
    const scored = result.model.score(odd, { onNotice: (notice) => notices.push(notice) });
    for (const probability of scored.values('probability_yes') as number[])
      expect(probability > 0 && probability < 1).toBe(true);
    expect(notices.map(({ code, column, count }) => `${code} ${column} ${count}`).sort()).toEqual([
      'infinite Income 1',
      'missing AppliedOn 1',
      'missing Income 1',
      'missing Job 1',
      'out-of-range Age 1',
      'out-of-range AppliedOn 1',
      'unseen Job 1',
    ]);
  });

  test('the model file holds the record and a drift baseline', async () => {
    const loaded = Model.fromBytes(result.model.toBytes(), modelKinds);
    const { cost, evaluation, ...record } = result.report;
    expect(trainingRecord(loaded)).toEqual(record);
    expect(JSON.parse(JSON.stringify(result.report))).toEqual(result.report);
    expect(cost.modelBytes).toBe(result.model.toBytes().length);
    expect(evaluation!.classes!.map(({ name }) => name)).toEqual(['no', 'yes']);
    expect(
      (
        await drift(
          loaded,
          loans(300, 2).withColumn('Age', (row) => Number(row.Age) + 30),
        )
      ).drifted,
    ).toBe(true);
  });

  test('the same seed gives the same bytes on any number of threads', async () => {
    expect((await train(frame, { target: 'Approved', threads: 1 })).model.toBytes()).toEqual(result.model.toBytes());
  });
});

describe('accuracy', () => {
  const errorOn = async (make: (count: number, seed: number) => Frame, rows: number, options: TrainOptions) => {
    const { model } = await train(make(rows, 1), { holdout: 0, folds: 3, ...options });
    return evaluate(model, make(1000, 2)).metrics;
  };

  test('comes close to the noise of a known formula', async () => {
    expect((await errorOn(rides, 600, { target: 'price' })).rmse).toBeLessThan(1.12);
  });

  test('learns from words, gaps, many levels and elapsed time', async () => {
    const make = (count: number, seed: number) =>
      table(
        count,
        (random) => {
          const [rank, shop, start, wait, note] = [
            pick(random, ['senior', 'junior']),
            random.below(120),
            random.below(900),
            random.below(9),
            random.next() < 0.1,
          ];
          return {
            title: `${rank} ${pick(random, ['clerk', 'nurse'])} w${random.below(1e6)}`,
            shop: `s${shop}`,
            opened: day(start),
            closed: day(start + wait),
            note: note ? 'x' : null,
            y: 5 * Number(rank === 'senior') + 5 * (shop % 2) + wait + 8 * Number(note) + random.normal(),
          };
        },
        { seed, types: { opened: 'date', closed: 'date' } },
      );
    // Each of the four has a deviation of at least 2.4, so missing any would give more than that.
    expect((await errorOn(make, 900, { target: 'y' })).rmse).toBeLessThan(2);
  });
});

test('finds a ratio of two columns that trees cannot cut along', async () => {
  const frame = table(1000, (random) => {
    const [debt, income] = [Math.exp(random.normal()), Math.exp(random.normal())];
    return { debt, income, other: random.next(), y: Math.sin(4 * Math.log(debt / income)) + 0.1 * random.normal() };
  });
  const { report } = await train(frame, { target: 'y', model: 'gbt' });
  expect(report.chosen.description).toContain('with pairs');
  expect(report.holdout!.rmse).toBeLessThan(0.2);
});

describe('awkward tables', () => {
  test.each(['label', 'features', 'prediction', '__proto__', '_index:a'])(
    'a feature or a target may be named %s',
    async (name) => {
      const frame = table(40, (random, index) => ({
        a: pick(random, ['p', 'q']),
        x: (index % 2) + random.next() / 2,
        y: index % 2 ? 'odd' : 'even',
      }));
      const asFeature = await train(frame.rename('x', name), { target: 'y', folds: 2 });
      expect(
        asFeature.model.predict(
          Object.fromEntries([
            ['a', 'p'],
            [name, 1.2],
          ]),
        ).prediction,
      ).toBe('odd');
      const asTarget = await train(frame.rename('x', name), { target: name, model: 'gbt', ...once });
      expect(asTarget.model.predict({ a: 'p', y: 'odd' }).prediction).toBeCloseTo(1.25, 0);
    },
  );

  test.each([2, 3, 5, 12])('%i rows', async (rows) => {
    for (const y of [
      (index: number) => 1 + index * 1.5,
      (index: number) => (index % 2 ? 'b' : 'a'),
      (index: number) => 'abc'[index % 3],
    ]) {
      const result = await train(
        table(rows, (random, index) => ({ x: random.next(), c: 'uv'[index % 2], y: y(index) })),
        { target: 'y' },
      );
      const { prediction, probabilities = {} } = result.model.predict({ x: 0.5, c: 'w' });
      expect(
        [prediction, ...Object.values(probabilities)].filter(
          (value) => value === null || value === 0 || Number.isNaN(value),
        ),
      ).toEqual([]);
      expect(codes(result)).toContain('few-rows');
    }
  });

  test.each([
    [false, true],
    [0, 1],
    [0.5, 2.5],
    [1n << 60n, 7n],
  ])('classes %s and %s come back in their own type', async (low, high) => {
    const frame = table(40, (random, index) => ({ x: (index % 2) + random.next() / 2, y: index % 2 ? high : low }));
    const { model } = await train(frame, { target: 'y', model: 'tree', ...once });
    expect([0.2, 1.2].map((x) => model.predict({ x }).prediction)).toEqual([low, high]);
    expect(Object.values(model.predict({ x: 0.2 }).probabilities!)).not.toContain(0);
  });

  test('a class of one row, infinities and an empty column', async () => {
    const frame = table(120, (random, index) => ({
      x: index % 9 ? (index % 2) + random.normal() / 2 : Infinity,
      none: null,
      y: index === 5 ? 'rare' : 'ab'[index % 2],
    }));
    const result = await train(frame, { target: 'y' });
    expect(codes(result)).toContain('rare-class');
    expect(result.report.dropped).toMatchObject([{ column: 'none', code: 'empty' }]);
    expect(result.model.predict({ x: -Infinity }).probabilities!.rare).toBeGreaterThan(0);
    expect(result.report.candidates.every(({ score }) => Number.isFinite(score))).toBe(true);
  });
});

describe('options', () => {
  test('a named model with no folds is the learner with exactly those params', async () => {
    const frame = rides(100).drop('city');
    const { model, report } = await train(frame, {
      target: 'price',
      model: 'linear',
      params: { regParam: 0.3 },
      ...once,
    });
    const byHand = await pipeline([
      vectorAssembler({ inputCols: ['distanceKm', 'hour'], outputCol: 'features' }),
      linearRegression({ labelCol: 'price', regParam: 0.3 }),
    ]).fit(frame);
    const row = { distanceKm: 100, hour: 3 };
    expect(model.predict(row).prediction).toBeCloseTo(byHand.predict(row).prediction as number, 8);
    expect(report).toMatchObject({ candidates: [], verdict: { code: 'untested' } });
    expect(report.holdout).toBeUndefined();
  });

  test.each(['tree', 'forest', 'gbt'] as const)(
    "a search of %s keeps to it and to the user's params",
    async (model) => {
      const result = await train(rides(150), {
        target: 'price',
        model,
        params: { maxDepth: 3, minInstancesPerNode: 7 },
        folds: 2,
      });
      expect(result.report.chosen.members).toHaveLength(1);
      for (const tried of result.report.candidates)
        expect(tried).toMatchObject({ model, params: { maxDepth: 3, minInstancesPerNode: 7 } });
      expect(result.model.data.stages.at(-2)!.params).toMatchObject({ maxDepth: 3, minInstancesPerNode: 7 });
    },
  );

  test('small gives one small model', async () => {
    const { report } = await train(rides(300), { target: 'price', small: true, folds: 2 });
    expect(report.chosen.members).toHaveLength(1);
    expect(report.cost.modelBytes).toBeLessThan(200_000);
  });

  test('a feature whose name contains that of the target is kept, and the target is not', async () => {
    const frame = rides(60).rename('distanceKm', 'price_per_km');
    expect((await train(frame, { target: 'price', model: 'gbt', ...once })).report.used).toEqual([
      'city',
      'price_per_km',
      'hour',
    ]);
  });

  test('a generous budget buys more candidates', async () => {
    const controller = new AbortController();
    const steps: string[] = [];
    // Without a budget, a search of one learner on so few rows is a single race.
    const onProgress = ({ step, done }) =>
      step === 'Trying candidates' && done === 0 && steps.push(step) === 3 && controller.abort();
    const options = { target: 'price', model: 'tree', signal: controller.signal, onProgress } as const;
    await train(rides(100), options);
    expect(steps.splice(0)).toHaveLength(1);
    await expect(train(rides(100), { ...options, budget: 3600 })).rejects.toMatchObject({ name: 'AbortError' });
  });

  test('drop and keep', async () => {
    const { report } = await train(loans(60), {
      target: 'approved',
      model: 'gbt',
      drop: ['Age'],
      keep: ['CustomerID'],
      ...once,
    });
    expect(report.used).toEqual(['CustomerID', 'AppliedOn', 'Income', 'Job']);
  });

  const skewed = (seed: number) =>
    table(
      600,
      (random) => {
        const x = random.normal();
        return { x, y: chance(random, 1.2 * x - 2.8) };
      },
      { seed },
    );

  test.each(['weights', 'over', 'under', 'smote'] as const)(
    'balance %s finds the rare class, with probabilities that stay true to its share',
    async (balance) => {
      const { model, report } = await train(skewed(1), { target: 'y', model: 'linear', balance, folds: 3 });
      expect(report.threshold).toMatchObject({ positive: 'true', tunedFor: 'balancedAccuracy' });
      expect(evaluate(model, skewed(2)).metrics.balancedAccuracy).toBeGreaterThan(0.65);
      // The true probability at 0 is 0.057.
      expect(model.predict({ x: 0 }).probabilities!.true).toBeCloseTo(0.057, 1);
    },
  );

  test("a threshold among the params is the model's", async () => {
    const { model, report } = await train(skewed(1), {
      target: 'y',
      model: 'linear',
      params: { threshold: 0.02 },
      ...once,
    });
    expect(report.threshold!.value).toBeCloseTo(0.02, 12);
    expect(model.predict({ x: 0 }).prediction).toBe(true);
  });

  test('without balancing, a class that the model misses is pointed out', async () => {
    expect(codes(await train(skewed(1), { target: 'y', model: 'linear' }))).toEqual(
      expect.arrayContaining(['imbalance', 'low-recall']),
    );
  });

  test('the model that a short budget falls back on is not misled by a column of many levels', async () => {
    const random = seededRandom(3);
    const rows = Array.from({ length: 20_000 }, () => {
      const x = random.normal();
      const noise = Object.fromEntries([...'abcdefghijklmnopqr'].map((name) => [name, `level ${random.below(150)}`]));
      return { x, ...noise, y: x + 2 * random.normal() > 0 ? 'yes' : 'no' };
    });
    const { report } = await train(Frame.fromRows(rows), { target: 'y', budget: 0.001 });
    expect(report.holdout!.logLoss).toBeLessThan(report.baseline!.logLoss!);
  });

  test('a budget too short for anything still gives a model, and says so', async () => {
    const result = await train(rides(400), { target: 'price', budget: 0.001 });
    expect(codes(result)).toContain('budget');
    expect(evaluate(result.model, rides(200, 2)).metrics.r2).toBeGreaterThan(0.8);
  });

  test('reports progress, and stops on a signal', async () => {
    const controller = new AbortController();
    const onProgress = ({ step, done }) => step === 'Trying candidates' && done > 0 && controller.abort();
    await expect(train(rides(400), { target: 'price', signal: controller.signal, onProgress })).rejects.toMatchObject({
      name: 'AbortError',
    });
  });

  const own = pipeline([
    vectorAssembler({ inputCols: ['distanceKm'], outputCol: 'features' }),
    linearRegression({ labelCol: 'price' }, { id: 'lr' }),
  ]);

  test("searches the user's pipeline over a grid", async () => {
    const { report, model } = await train(rides(200), {
      target: 'price',
      pipeline: own,
      grid: { lr: { regParam: [50, 0], elasticNetParam: [0, 1] } },
    });
    expect(report.candidates).toHaveLength(4);
    expect(report).toMatchObject({
      used: ['distanceKm'],
      verdict: { code: 'better' },
      chosen: { members: [{ params: { lr: { regParam: 0 } } }] },
    });
    expect(model.data.provenance.rows).toBe(200);
  });

  test("balances the user's pipeline and tunes its threshold", async () => {
    const stages = [
      stringIndexer({ inputCol: 'y', outputCol: 'label' }),
      vectorAssembler({ inputCols: ['x'], outputCol: 'features' }),
      logisticRegression({}),
    ];
    const { report } = await train(skewed(1), { target: 'y', pipeline: pipeline(stages), balance: 'weights' });
    expect(report.threshold!.tunedFor).toBe('balancedAccuracy');
    expect(report.holdout!.recallByLabel).toBeGreaterThan(0.4);
  });

  test.each([
    [{ target: 'prcie' }, 'Did you mean "price"?'],
    [{ target: 'price', fold: 3 }, 'Did you mean "folds"?'],
    [{ target: 'price', folds: 0 }, 'name the learner'],
    [{ target: 'price', holdout: 1 }, 'holdout'],
    [{ target: 'price', params: { maxIter: 3 } }, 'belongs to one learner'],
    [{ target: 'price', model: 'gbt', params: { maxItre: 3 } }, 'Did you mean "maxIter"?'],
    [{ target: 'price', metric: 'accuracy' }, 'not a metric for a regression task'],
    [{ target: 'price', balance: 'over' }, 'Only classes can be balanced'],
    [{ target: 'city', task: 'regression' }, 'is text'],
    [{ target: 'city', task: 'binary' }, 'needs two'],
    [{ target: 'price', drop: ['price'] }, 'is the target'],
    [{ target: 'price', drop: ['city', 'hour', 'distanceKm'] }, 'no column to predict'],
    [{ target: 'hour', pipeline: own }, 'does not stem from the target'],
  ])('refuses %j', async (options, message) => {
    await expect(train(rides(50), options as TrainOptions)).rejects.toThrow(message);
  });

  test('refuses a table with no rows, and a target with one value', async () => {
    await expect(train(rides(5).take(0), { target: 'price' })).rejects.toMatchObject({ code: 'no-rows' });
    await expect(
      train(
        rides(5).withColumn('y', () => 'yes'),
        { target: 'y' },
      ),
    ).rejects.toThrow('only one value, "yes"');
  });
});

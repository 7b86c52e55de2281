import { evaluate } from '@autopipe/tuning';
import { describe, expect, test } from 'vitest';
import { train, type TrainOptions } from '../index.js';
import { chance, day, loans, pick, rides, table } from '../tables.fixture.js';

const quickly = async (frame, options: TrainOptions) =>
  (await train(frame, { model: 'gbt', folds: 0, ...options })).report;
const alertsOf = async (code: string, frame, options: TrainOptions) =>
  (await quickly(frame, options)).alerts.filter((alert) => alert.code === code);

describe('leaks', () => {
  test.each([
    ['a copy', (row) => row.price, 'is a copy'],
    ['a function', (row) => Math.exp(-row.price / 4), 'nearly determines'],
    ['a noisy copy', (row, index) => row.price * 1.2 + Math.sin(index) / 5, 'nearly determines'],
    ['a band', (row) => (row.price > 14 ? 'dear' : 'cheap'), 'is a function of the target'],
  ])('%s of a quantity', async (_name, leak, evidence) => {
    const report = await quickly(rides(400).withColumn('with tax', leak), { target: 'price' });
    const leaks = report.alerts.filter(({ code }) => code === 'leak');
    expect(leaks).toMatchObject([{ code: 'leak', column: 'with tax', message: expect.stringContaining(evidence) }]);
    expect(leaks[0].message).toContain('drop: ["with tax"]');
    expect(report.verdict.code).toBe('too-good');
  });

  test.each([
    ['a respelling', (row) => (row.Approved === 'yes' ? 'granted' : 'refused')],
    ['a score that it was cut from', (row, index) => Number(row.Approved === 'yes') + Math.sin(index) / 3],
    [
      'a field that only some of one class have',
      (row, index) => (row.Approved === 'yes' && index % 2 ? index / 7 : null),
    ],
    ['a field that one class lacks', (row, index) => (row.Approved === 'yes' ? null : Math.sin(index))],
  ])('%s of a class', async (_name, leak) => {
    expect(await alertsOf('leak', loans(500).withColumn('extra', leak), { target: 'Approved' })).toMatchObject([
      { column: 'extra' },
    ]);
  });

  test.each([
    ['0', (paid) => (paid === null ? 0 : paid), 'differs from 0 only'],
    ['-1 or a gap', (paid, index) => paid ?? (index % 3 ? -1 : null), 'differs from -1 only'],
    ['a word', (paid) => (paid === null ? 'n.v.t.' : `reden ${Math.round(paid) % 4}`), 'differs from "n.v.t." only'],
  ])('a field that is filled in afterwards, and is otherwise %s', async (_name, written, evidence) => {
    const frame = loans(800).withColumn('extra', (row, index) =>
      written(row.Approved === 'yes' && index % 5 > 1 ? 5 + (index % 37) : null, index),
    );
    expect(await alertsOf('leak', frame, { target: 'Approved' })).toMatchObject([
      { column: 'extra', message: expect.stringContaining(evidence) },
    ]);
  });

  test('a column that rules a rare outcome out for some rows is no leak', async () => {
    const frame = table(2000, (random) => {
      const locked = random.next() < 0.4 ? 1 + random.below(24) : 0;
      return { locked, left: locked === 0 && random.next() < 0.3 };
    });
    expect(await alertsOf('leak', frame, { target: 'left' })).toEqual([]);
  });

  test.each([undefined, 'on'])('a steady trend is none, with time = %s', async (time) => {
    const frame = table(500, (random, index) => ({ on: day(index), y: 100 + index + 5 * random.normal() }), {
      types: { on: 'date' },
    });
    expect(await alertsOf('leak', frame, { target: 'y', time })).toEqual([]);
  });

  test('a sum of two columns names both', async () => {
    const frame = table(300, (random) => {
      const [a, b] = [random.below(300), random.below(500)];
      return { a, b, other: random.next(), total: a + b };
    });
    const [{ message }] = await alertsOf('leak', frame, { target: 'total' });
    expect(message).toMatch(/implausibly good.*drop: \["b"\]` `drop: \["a"\]/);
  });

  test('a flawless holdout that no single column explains names what it rests on', async () => {
    const frame = table(1000, (random) => {
      const [a, b] = [random.below(3), random.below(3)];
      return { a, b, other: random.next(), y: a > b };
    });
    const [{ message }] = await alertsOf('too-good', frame, { target: 'y' });
    expect(message).toMatch(/rests on "[ab]" and "[ab]"\./);
  });

  test('an honest strong predictor, and names in a table sorted by class, raise none', async () => {
    const delays = table(2000, (random) => {
      const departure = Math.round(-40 * Math.log(1 - random.next()));
      return { departure, arrival: departure + 10 * random.normal() };
    });
    expect((await quickly(delays, { target: 'arrival' })).verdict.code).toBe('better');
    const sorted = table(300, (random, index) => ({
      name: `${pick(random, ['Ann', 'Bo', 'Cy'])} n${random.below(1e6)}`,
      x: random.next(),
      y: index < 150,
    }));
    expect(await alertsOf('leak', sorted, { target: 'y' })).toEqual([]);
  });
});

describe('splits', () => {
  const patients = table(600, (random, index) => {
    const patient = index % 100;
    return {
      patient_id: `p${patient}`,
      height: Math.sin(patient * 99) + random.next() / 1e4,
      y: 10 * Math.sin(patient ** 2) + random.normal(),
    };
  });
  const boosting = { params: { maxIter: 60, maxLeaves: 32, maxBins: 255, stepSize: 0.3 } };

  test('a group is suggested, and keeping it together takes away what it leaked', async () => {
    const cut = await quickly(patients, { target: 'y', ...boosting });
    expect(cut.alerts).toContainEqual(
      expect.objectContaining({ code: 'looks-grouped', message: expect.stringContaining('group: "patient_id"') }),
    );
    expect(cut.holdout!.r2).toBeGreaterThan(0.9);
    const whole = await quickly(patients, { target: 'y', group: 'patient_id', folds: 3 });
    expect(whole).toMatchObject({
      validation: { method: 'grouped', folds: 3 },
      verdict: { code: 'no-better' },
      used: ['height'],
    });
    // The target's deviation is 7, and a fold that saw its own patients would err by about 1.
    expect(Math.min(...whole.candidates.map(({ score }) => score))).toBeGreaterThan(6);
  });

  const herd = (name: string, id: (cow: number) => unknown) =>
    table(900, (random, index) => {
      const cow = Math.floor(index / 6);
      const trait = (salt: number) => Math.sin(cow * cow * salt) + random.normal() / 100;
      return { [name]: id(cow), weight: trait(1.1), milk: trait(2.3), age: trait(3.7), lame: Math.sin(cow ** 3) > 0 };
    });

  test.each([
    ['oormerk', (cow) => (cow * 7919) % 10_007],
    ['牛', (cow) => `NL-${cow}`],
    ['cow', (cow) => cow + 1],
  ])('an entity called %s that fixes the target is a group, and no leak', async (name, id) => {
    for (const drop of [[], [name]]) {
      const { alerts, verdict } = await quickly(herd(name, id), { target: 'lame', drop, ...boosting });
      expect(alerts.filter(({ code }) => ['leak', 'too-good', 'looks-grouped'].includes(code))).toMatchObject([
        { code: 'looks-grouped', column: name },
      ]);
      expect(verdict.code).toBe('too-good');
    }
  });

  test("an entity's own measurements are no leak where they repeat exactly, and a true leak beside them still is", async () => {
    const exact = herd('cow', (cow) => `c${cow}`).withColumn('milk', (_, index) =>
      Math.sin(Math.floor(index / 6) * 2.3),
    );
    const frame = exact.withColumn('treated', (row) => (row.lame ? 'hoof' : 'no'));
    for (const group of [undefined, 'cow']) {
      expect(await alertsOf('leak', frame, { target: 'lame', group })).toMatchObject([{ column: 'treated' }]);
    }
  });

  test.each([0, 0.02, 1])('a quantity named like an entity is no group, with an effect of %d', async (effect) => {
    const frame = table(800, (random) => {
      const months = random.below(90);
      return {
        months_as_member: months,
        visits_by_customer: random.below(40),
        spend: effect * months + random.normal(),
      };
    });
    expect(await alertsOf('looks-grouped', frame, { target: 'spend' })).toEqual([]);
  });

  test('time is suggested, and then only later rows are validated on', async () => {
    const trend = table(400, (random, index) => ({ on: day(index), y: index + 20 * random.normal() }), {
      types: { on: 'date' },
    });
    expect(await alertsOf('looks-ordered', trend, { target: 'y' })).toMatchObject([
      { message: expect.stringContaining('time: "on"') },
    ]);
    const report = await quickly(trend.sort('y'), { target: 'y', time: 'on', folds: 3 });
    // The baseline predicts the mean of days 0 to 319 for days 320 to 399.
    expect(Math.abs(report.baseline!.mae! - 200)).toBeLessThan(10);
    expect(report.validation).toEqual({ method: 'time', column: 'on', folds: 3 });
  });
});

test('on random labels the score is chance, many levels or not, and the verdict says so', async () => {
  const frame = table(1000, (random) => ({
    shop: `s${random.below(400)}`,
    title: `a${random.below(50)} b${random.below(900)}`,
    x: random.normal(),
    y: chance(random, 0),
  }));
  const { report } = await train(frame, { target: 'y', folds: 3 });
  expect(report.verdict).toMatchObject({
    code: 'no-better',
    message: expect.stringContaining('no better than the baseline'),
  });
  expect(Math.abs(report.holdout!.areaUnderROC! - 0.5)).toBeLessThan(0.1);
  for (const score of [report.holdout!.logLoss!, report.candidates[0].score])
    expect(Math.abs(score - Math.LN2)).toBeLessThan(0.02);
});

test('guessing does not pass for skill on F1, where it beats always predicting one class', async () => {
  const frame = table(1500, (random) => ({ x: random.normal(), y: pick(random, ['a', 'b', 'c']) }));
  const report = await quickly(frame, { target: 'y', metric: 'f1' });
  expect(report.holdout!.f1).toBeGreaterThan(report.baseline!.f1! + 0.08);
  expect(report.verdict.code).toBe('no-better');
});

test('the interval of an accuracy is as wide as the binomial formula says', async () => {
  const frame = table(20_000, (random) => {
    const x = random.below(2);
    return { x, y: random.next() < 0.8 ? x : 1 - x };
  });
  for (const [holdout, rows] of [
    [0.05, 1000],
    [0.5, 10_000],
  ]) {
    const { interval } = await quickly(frame, { target: 'y', metric: 'accuracy', holdout });
    expect((interval!.high - interval!.low) / (2 * 1.96 * Math.sqrt((0.8 * 0.2) / rows))).toBeCloseTo(1, 0.5);
  }
});

describe('copies', () => {
  const noisy = (count: number, seed = 1) =>
    table(
      count,
      (random) => {
        const x = random.normal();
        return { x, u: random.normal(), v: random.normal(), y: chance(random, x) };
      },
      { seed },
    );
  const repeated = (frame, rows: number) =>
    frame.take(Array.from({ length: rows }, (_, index) => index % frame.numRows));

  test('are counted, under new row numbers too, and cannot reward memorising', async () => {
    const frame = repeated(noisy(300), 900).withColumn('id', (_, index) => index);
    const { report, model } = await train(frame, { target: 'y', model: 'gbt', folds: 3 });
    expect(report.alerts).toContainEqual(expect.objectContaining({ code: 'duplicates-straddle', count: 600 }));
    expect(report.alerts.map(({ code }) => code)).not.toContain('leak');
    // The true probabilities have a log loss of 0.60, and a model that knew the held-out rows would have nearly none.
    expect(report.holdout!.logLoss).toBeGreaterThan(0.5);
    expect(evaluate(model, noisy(3000, 2)).metrics.logLoss).toBeLessThan(0.65);
  });

  const ticks = (count: number, columns: number) =>
    table(count, (random) => ({
      ...Object.fromEntries(Array.from({ length: columns }, (_, at) => [`q${at}`, pick(random, ['no', 'no', 'yes'])])),
      y: random.next() < 0.3,
    }));

  test.each([
    ['a handful', repeated(noisy(600), 606)],
    ['repeats by chance among few different rows', ticks(1000, 3)],
    ['repeats by chance among many', ticks(1000, 11)],
  ])('%s get no alert', async (_name, frame) => {
    expect(await alertsOf('duplicates-straddle', frame, { target: 'y' })).toEqual([]);
  });

  test('a table of few values that was appended to itself gets one', async () => {
    expect(await alertsOf('duplicates-straddle', repeated(ticks(500, 11), 1000), { target: 'y' })).toHaveLength(1);
  });
});

describe('freak values', () => {
  const spoilt = (value: number, rows: readonly number[]) =>
    rides(500).withColumn('price', (row, index) => (index === 2 ? null : rows.includes(index + 1) ? value : row.price));
  const linear = { target: 'price', model: 'linear', folds: 0 } as const;

  test('in the target are named by their row and set aside, on whichever side of the holdout they fall', async () => {
    const sides = new Set();
    for (let row = 10; row < 25; row++) {
      const { report, model } = await train(spoilt(4_817_203, [row]), linear);
      expect(report.alerts).toContainEqual(
        expect.objectContaining({
          code: 'freak-values',
          count: 1,
          message: expect.stringContaining(`4817203 in row ${row},`),
        }),
      );
      expect(report.rows).toMatchObject({ total: 500, missingTarget: 1, used: 498 });
      expect(report.verdict.code).toBe('better');
      // A line misses the rush hours, which leaves it an error of about 1.5.
      expect(evaluate(model, rides(300, 2)).metrics.rmse).toBeLessThan(2);
      expect(report.baseline!.rmse).toBeLessThan(6);
      sides.add(report.setAside!.heldOut);
      if (report.setAside!.heldOut === 0) continue;
      expect(report.setAside!.holdout!.rmse! / (4_817_203 / Math.sqrt(report.rows.holdout + 1))).toBeCloseTo(1, 3);
      expect(report.verdict.message).toContain('1 held-out row set aside');
    }
    expect(sides).toEqual(new Set([0, 1]));
  });

  test('so is a placeholder', async () => {
    const { report } = await train(spoilt(-999, [5, 50, 99, 200, 201, 333, 404, 480]), linear);
    expect(report.alerts).toContainEqual(
      expect.objectContaining({
        code: 'placeholder',
        count: 8,
        message: expect.stringContaining('-999 in 8 rows (5, 50, 99'),
      }),
    );
    expect(report.holdout!.rmse).toBeLessThan(2);
  });

  test('keepOutliers takes them as they are, and a model that they ruin is not called better', async () => {
    const verdicts = new Set();
    for (let row = 10; row < 20; row++) {
      const { report } = await train(spoilt(99_999_998, [row]), { ...linear, model: 'gbt', keepOutliers: true });
      expect(report.rows.used).toBe(499);
      expect(report.alerts.map(({ code }) => code)).toEqual(
        expect.arrayContaining([expect.stringMatching(/freak-values|placeholder/)]),
      );
      verdicts.add(report.verdict.code);
      if (report.holdout!.r2! < 0) expect(report.verdict.code).toBe('no-better');
    }
    expect(verdicts).toContain('no-better');
  });

  test('a heavy tail is left alone', async () => {
    const frame = table(2000, (random) => ({ x: random.next(), price: Math.exp(2 * random.normal()) }));
    expect((await train(frame, linear)).report.setAside).toBeUndefined();
  });

  test('in a feature are named', async () => {
    const frame = rides(400).withColumn('distanceKm', (row, index) => (index === 76 ? 431_000 : row.distanceKm));
    expect(await alertsOf('freak-values', frame, { target: 'price' })).toMatchObject([
      { column: 'distanceKm', message: expect.stringContaining('431000 in row 77') },
    ]);
  });
});

describe('targets', () => {
  const ratings = table(200, (random) => ({ x: random.next(), stars: 1 + random.below(5) }));

  test('few whole numbers are classes, and the alert says how to change that', async () => {
    const assumed = await quickly(ratings, { target: 'stars' });
    expect(assumed.task).toBe('multiclass');
    expect(assumed.alerts).toContainEqual(
      expect.objectContaining({ code: 'task-assumed', message: expect.stringContaining('task: "regression"') }),
    );
    expect(await alertsOf('task-assumed', ratings, { target: 'stars', task: 'regression' })).toEqual([]);
  });

  test('a stray word among numbers is reported, and makes no classes', async () => {
    const frame = rides(500).withColumn('price', (row, index) =>
      index === 41 ? 'call us' : Number(row.price).toFixed(2),
    );
    const report = await quickly(frame, { target: 'price' });
    expect(report).toMatchObject({ task: 'regression', rows: { used: 499 } });
    expect(report.alerts).toContainEqual(
      expect.objectContaining({
        code: 'stray-target',
        count: 1,
        message: expect.stringContaining('"call us" in row 42'),
      }),
    );
  });

  test('two spellings of yes and no are pointed out', async () => {
    const frame = table(200, (random) => ({ x: random.next(), y: pick(random, ['Y', 'yes', 'N', 'no']) }));
    expect(await alertsOf('similar-values', frame, { target: 'y' })).toMatchObject([{ column: 'y' }]);
  });

  test('names are refused', async () => {
    await expect(
      quickly(
        rides(100).withColumn('who', (_, index) => `n${index}`),
        { target: 'who' },
      ),
    ).rejects.toThrow('names rather than classes');
  });
});

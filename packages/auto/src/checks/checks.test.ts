import { describe, expect, test } from 'vitest';
import { train, type TrainOptions } from '../index.js';
import { flag } from '../report/wording.js';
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
    expect(leaks).toEqual([{ code: 'leak', column: 'with tax', message: expect.stringContaining(evidence) }]);
    expect(leaks[0].message).toContain('--drop "with tax"');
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

  test('a sum of two columns names both', async () => {
    const frame = table(300, (random) => {
      const [a, b] = [random.below(300), random.below(500)];
      return { a, b, other: random.next(), total: a + b };
    });
    const [{ message }] = await alertsOf('leak', frame, { target: 'total' });
    expect(message).toMatch(/implausibly good.*--drop b --drop a/);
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

  test('a flag can be pasted into a shell', () => {
    expect(['a', 'a b', "it's $1", '-x'].map((name) => flag('drop', name))).toEqual([
      '--drop a',
      '--drop "a b"',
      `--drop 'it'\\''s $1'`,
      '--drop=-x',
    ]);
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
      expect.objectContaining({ code: 'looks-grouped', message: expect.stringContaining('--group patient_id') }),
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

  test('time is suggested, and then only later rows are validated on', async () => {
    const trend = table(400, (random, index) => ({ on: day(index), y: index + 20 * random.normal() }), {
      types: { on: 'date' },
    });
    expect(await alertsOf('looks-ordered', trend, { target: 'y' })).toMatchObject([
      { message: expect.stringContaining('--time on') },
    ]);
    const report = await quickly(trend.sort('y'), { target: 'y', time: 'on', folds: 3 });
    // The baseline predicts the mean of days 0 to 319 for days 320 to 399.
    expect(Math.abs(report.baseline!.mae! - 200)).toBeLessThan(10);
    // Trees cannot follow the trend into a fold's 80 later days, which adds a deviation of 23 to the noise of 20.
    expect(Math.min(...report.candidates.map(({ score }) => score))).toBeGreaterThan(27);
  });

  test('duplicates across the split are counted', async () => {
    const rows = rides(100);
    const report = await quickly(rows.take(Array.from({ length: 1000 }, (_, index) => index % 100)), {
      target: 'price',
    });
    expect(report.alerts).toContainEqual(expect.objectContaining({ code: 'duplicates-straddle', count: 200 }));
    expect(await alertsOf('duplicates-straddle', rows, { target: 'price' })).toEqual([]);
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

describe('targets', () => {
  const ratings = table(200, (random) => ({ x: random.next(), stars: 1 + random.below(5) }));

  test('few whole numbers are classes, and the alert says how to change that', async () => {
    const assumed = await quickly(ratings, { target: 'stars' });
    expect(assumed.task).toBe('multiclass');
    expect(assumed.alerts).toContainEqual(
      expect.objectContaining({ code: 'task-assumed', message: expect.stringContaining('--task regression') }),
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

  test('names are refused', async () => {
    await expect(
      quickly(
        rides(100).withColumn('who', (_, index) => `n${index}`),
        { target: 'who' },
      ),
    ).rejects.toThrow('names rather than classes');
  });
});

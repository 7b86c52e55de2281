import { defineStage, denseVector, doubleColumn, Frame, numeric, pipeline, vector, type Model } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { train } from '../index.js';
import { gainsCurve, thresholdTable } from './decisions.js';
import { insightsOf, type Effect } from './index.js';
import { worstSegments } from './segments.js';
import { effectInWords } from './sentence.js';

const range = <Value>(length: number, value: (at: number) => Value): Value[] =>
  Array.from({ length }, (_, at) => value(at));

/** Predicts `age` times `rate`; or of two classes, gives the second the chance `age / 100`. */
const known = defineStage({
  kind: 'Known',
  summary: '',
  params: z.strictObject({ isClass: z.boolean() }),
  reads: () => ({ age: numeric('age'), rate: numeric('rate') }),
  writes: () => ({ prediction: numeric('predicted'), probability: vector('probability') }),
  transform({ age, rate }, _state, { isClass }) {
    const probability = denseVector(age.length, 2);
    probability.slots[0].set(age.values.map((value) => 1 - value / 100));
    probability.slots[1].set(age.values.map((value) => value / 100));
    const predicted = age.values.map((value, row) => (isClass ? Number(value > 50) : value * rate.values[row]));
    return { prediction: doubleColumn(predicted), probability };
  },
  predicts: ({ isClass }) => ({
    labelCol: 'label',
    predictionCol: 'predicted',
    ...(isClass ? { task: 'classification', probabilityCol: 'probability', threshold: 0.5 } : { task: 'regression' }),
  }),
});

async function effectOn(
  model: Model,
  frame: Frame,
  column: string,
  role = 'number',
  weight?: Float64Array,
): Promise<Effect | undefined> {
  const importances = [{ column, importance: 1 }];
  const sources = { target: 'y', rows: { frame, weight }, columns: [{ column, role }], importances };
  return (await insightsOf(model, sources)).effects?.at(0);
}

describe('an effect', async () => {
  const people = (rows: number): Frame =>
    Frame.fromColumns({
      age: range(rows, (row) => 19.3 + (42 * row) / rows),
      rate: range(rows, (row) => 1 + 2 * (row % 2)),
    });
  const regressor = await pipeline([known({ isClass: false })]).fit(people(200));

  test('is the mean prediction at round values of the column', async () => {
    const { points = [], message } = (await effectOn(regressor, people(200), 'age')) ?? {};
    expect(points.length).toBeGreaterThan(8);
    for (const { position = NaN, prediction } of points) expect([position % 1, prediction]).toEqual([0, 2 * position]);
    expect(message).toBe('The prediction of y rises from 40 at age 20 to 120 at 60.');
  });

  test.for([200, 6000])('weighs %d rows', async (rows) => {
    const weight = Float64Array.from(range(rows, (row) => (row % 2 === 1 ? 1 : 0)));
    const { position = NaN, prediction } =
      (await effectOn(regressor, people(rows), 'age', 'number', weight))?.points[0] ?? {};
    expect(prediction).toBe(3 * position);
  });

  test('is a probability for classes, and absent for a column that moves nothing', async () => {
    const classifier = await pipeline([known({ isClass: true })]).fit(people(200));
    const effect = await effectOn(classifier, people(200), 'age');
    expect(effect?.message).toBe('The chance that y is "1" rises from 20% at age 20 to 60% at 60.');
    expect(await effectOn(classifier, people(200), 'rate')).toBeUndefined();
  });
});

test('values, words, dates and gaps are told in their own terms, and rare text never', async () => {
  const random = seededRandom(1);
  const fillers = range(12, (at) => `filler${'abcdefghijkl'[at]}`);
  const frame = Frame.fromRows(
    range(800, (row) => {
      const shop = row < 4 ? 'Kiosk' : ['North', 'South', null][row % 3];
      const isLate = random.next() < 0.3;
      const note = [isLate ? 'late' : 'fine', ...range(4, () => fillers[random.below(12)])].join(' ');
      const day = random.below(1500);
      const y = (shop === 'North' ? 50 : 0) - (shop === null ? 30 : 0) - (isLate ? 40 : 0) + day / 10 + random.normal();
      return { shop, note, day: new Date(Date.UTC(2020, 0, 1 + day)), y };
    }),
    { day: 'date' },
  );
  const { model } = await train(frame, { target: 'y', model: 'linear', folds: 0, holdout: 0 });
  const shop = await effectOn(model, frame, 'shop', 'category');
  expect(shop?.points.map(({ label }) => label)).toEqual(['North', 'South', '(missing)']);
  expect(shop?.message).toMatch(/when shop is "North" down to [\d.-]+ when it is missing\.$/);
  expect((await effectOn(model, frame, 'note', 'text'))?.message).toMatch(
    /when note has "fine" down to \d+ when it has "late"/,
  );
  expect((await effectOn(model, frame, 'day', 'date'))?.message).toMatch(
    /rises from [\d.-]+ at day 2020-\d\d-\d\d to \d+ at 202[34]-/,
  );
});

test('numbers that are codes are shown one by one, and never as a code that does not exist', async () => {
  const random = seededRandom(1);
  const stores = range(60, (at) => ({ store_id: 1003 + 37 * at, lift: at % 2 === 0 ? 100 : 0 }));
  const frame = Frame.fromRows(
    range(1200, (row) => ({ store_id: stores[row % 60].store_id, y: stores[row % 60].lift + random.normal() })),
  );
  const { model } = await train(frame, { target: 'y', model: 'gbt', folds: 0, holdout: 0, params: { maxIter: 60 } });
  const { kind, points = [] } = (await effectOn(model, frame, 'store_id')) ?? {};
  expect(kind).toBe('values');
  for (const { label, prediction } of points) {
    expect(Math.abs(prediction - (stores.find((one) => String(one.store_id) === label)?.lift ?? NaN))).toBeLessThan(15);
  }
});

test.for<[number[], string]>([
  [[10, 12, 11.5, 20], 'rises from 10 at x 0 to 20 at 3'],
  [[20, 20, 14, 10, 10], 'falls from 20 at x 0 to 10 at 3'],
  [[10, 30, 12], 'rises from 10 at x 0 to 30 at 1, then falls to 12 at 2'],
  [[10, 30, 5, 25, 8, 20], 'goes up and down, between 5 at x 2 and 30 at 1'],
  [[7976.4, 31_722.9], 'rises from 8,000 at x 0 to 31,700 at 1'],
  [[0.0101, 0.0123], 'rises from 0.0101 at x 0 to 0.0123 at 1'],
])('the curve %j %s', ([predictions, words]) => {
  const points = predictions.map((prediction, position) => ({ label: String(position), position, prediction }));
  expect(effectInWords({ column: 'x', kind: 'quantity', points }, 'y')).toBe(`The prediction of y ${words}.`);
});

describe('segments', () => {
  const inputs = (frame: Frame): Parameters<typeof worstSegments>[0] =>
    frame.data.map(([name, column]) => ({ name, column, hasWords: false }));

  test('name the rows that are worst, with their weighted error and its direction', () => {
    const frame = Frame.fromColumns({ city: range(400, (row) => 'ABCD'[row % 4]) });
    const errors = Float64Array.from(range(400, (row) => (row % 4 === 2 ? -(row % 8) : 1)));
    const weight = errors.map((error) => (error === -6 ? 3 : 1));
    // "C" has 50 rows of error 2 and weight 1, and 50 of error 6 and weight 3; the other 300 have error 1.
    expect(worstSegments(inputs(frame), { errors, weight, areClasses: false })).toMatchObject([
      {
        label: 'C',
        error: 5,
        usualError: 2.6,
        isClear: true,
        message:
          'Where city is "C" (100 rows), predictions are off by 5 on average, mostly too low, against 2.6 overall.',
      },
    ]);
  });

  test.for([false, true])('are rarely called clear by chance (classes: %s)', (areClasses) => {
    const random = seededRandom(1);
    const frame = Frame.fromRows(
      range(400, () => Object.fromEntries(range(20, (at) => [`c${at}`, 'ABCDE'[random.below(5)]]))),
    );
    const draw = (): number => (areClasses ? Number(random.next() < 0.1) : Math.exp(2 * random.normal()));
    const found = range(60, () =>
      worstSegments(inputs(frame), { errors: Float64Array.from(range(400, draw)), areClasses }),
    );
    expect(found.filter((segments) => segments.some(({ isClear }) => isClear)).length).toBeLessThanOrEqual(6);
  });
});

describe('for two classes', () => {
  const chances = { label: Float64Array.of(1, 0, 1, 0, 0), probability: Float64Array.of(0.85, 0.55, 0.55, 0.25, 0.15) };

  test('each threshold has its counts, and the model’s own is listed', () => {
    expect(thresholdTable(chances, 0.55)).toEqual([
      { threshold: 0.5, flagged: 0.6, precision: 2 / 3, recall: 1, falsePositives: 1, falseNegatives: 0 },
      { threshold: 0.55, flagged: 0.2, precision: 1, recall: 0.5, falsePositives: 0, falseNegatives: 1 },
      { threshold: 0.8, flagged: 0.2, precision: 1, recall: 0.5, falsePositives: 0, falseNegatives: 1 },
    ]);
  });

  test('gains take tied rows in proportion', () => {
    const found = new Map(gainsCurve(chances).map((gain) => [gain.share, gain.found]));
    expect([0, 0.1, 0.2, 0.4, 0.6, 1].map((share) => found.get(share))).toEqual([0, 0.25, 0.5, 0.75, 1, 1]);
  });

  test('a whole weight counts as that many copies of the row', () => {
    const row = fc.record({ label: fc.nat(1), tenths: fc.nat(10), weight: fc.nat(3) });
    const property = fc.property(fc.array(row, { maxLength: 30 }), (drawn) => {
      const rows = [...drawn, { label: 1, tenths: 5, weight: 1 }];
      const of = (list: typeof rows): typeof chances => ({
        label: Float64Array.from(list, ({ label }) => label),
        probability: Float64Array.from(list, ({ tenths }) => tenths / 10),
      });
      const weighted = { ...of(rows), weight: Float64Array.from(rows, ({ weight }) => weight) };
      const copied = of(rows.flatMap((one) => range(one.weight, () => one)));
      expect(gainsCurve(weighted)).toEqual(gainsCurve(copied));
      expect(thresholdTable(weighted, 0.5)).toEqual(thresholdTable(copied, 0.5));
    });
    fc.assert(property, { seed: 1 });
  });
});

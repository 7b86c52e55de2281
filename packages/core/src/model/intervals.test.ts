import { expect, test } from 'vitest';
import { col, derive, Frame, Model, pipeline } from '../index.js';
import { intervalFor } from './intervals.js';
import { seededRandom } from '../random.js';
import { stagesOf, withRanges } from './model.js';
import { adding, kinds } from './scoring.fixture.js';

const frame = Frame.fromColumns({ x: [1.5, 2.5], y: [1, 2] });
const plain = await pipeline([adding({ inputCols: ['x'] })]).fit(frame);
const widths = await pipeline([derive({ columns: { width: col('prediction').div(100) } })]).fit(plain.transform(frame));
// The residuals -19 to 19: of 39 rows, the second least and the second greatest bound 90%.
const scores = Float64Array.from({ length: 39 }, (_, at) => at - 19);
const ranged = withRanges(plain, { stages: stagesOf(widths), scaleCol: 'width', scores, rows: 39 });
const model = Model.fromBytes(ranged.toBytes(), kinds);

test('a row, a scorer and a table give the same range, as wide as the row says', () => {
  const expected = [
    { prediction: 100, prediction_low: 82, prediction_high: 118 },
    { prediction: 200, prediction_low: 164, prediction_high: 236 },
  ];
  const rows = [{ x: 100 }, { x: 200 }];
  const scorer = model.scorer({ interval: 0.9 });
  expect(rows.map((row) => model.predict(row, { interval: 0.9 }))).toEqual(expected);
  expect(rows.map((row) => scorer.predict(row))).toEqual(expected);
  expect(model.score(rows, { interval: 0.9 }).drop('x').toRows()).toEqual(expected);
  expect(scorer.predict(rows[0], { interval: 0.5 })).toMatchObject({ prediction_low: 90, prediction_high: 110 });
});

test('without being asked, a model neither gives a range nor runs its stages', () => {
  expect(model.predict({ x: 100 })).toStrictEqual({ prediction: 100 });
  expect(model.transform(frame).names).toEqual(['x', 'y', 'prediction']);
});

test("a range keeps to the target's limits, and always holds the prediction", () => {
  const bounded = withRanges(plain, { scores, rows: 39, min: 0, max: 20 });
  expect(bounded.predict({ x: 5 }, { interval: 0.9 })).toMatchObject({ prediction_low: 0, prediction_high: 20 });
  expect(bounded.predict({ x: -1 }, { interval: 0.9 })).toMatchObject({ prediction_low: -1 });
  const biased = withRanges(plain, { scores: scores.map((score) => score + 50), rows: 39 });
  expect(biased.predict({ x: 5 }, { interval: 0.9 })).toMatchObject({ prediction_low: 5, prediction_high: 73 });
});

test('on few rows, ranges cover at least their level on average', () => {
  // For uniform residuals, the share that a range covers is its width.
  const random = seededRandom(1);
  const coverages = Array.from({ length: 2000 }, () => {
    const residuals = Float64Array.from({ length: 19 }, () => random.next() - 0.5).sort();
    const { below, above } = intervalFor({ ranges: { stages: [], scores: residuals, rows: 19 } }, 0.8);
    return above - below;
  });
  expect(coverages.reduce((sum, share) => sum + share) / coverages.length).toBeCloseTo(0.8, 2);
});

test('a table of quantiles stands for many rows', () => {
  const { below, above } = intervalFor({ ranges: { stages: [], scores: Float64Array.of(-1, 0, 1), rows: 1e6 } }, 0.9);
  expect(below).toBeCloseTo(-0.9, 4);
  expect(above).toBeCloseTo(0.9, 4);
});

test('a range that cannot be given is refused, with the reason', () => {
  expect(() => plain.predict({ x: 1 }, { interval: 0.9 })).toThrow('This model has no ranges');
  expect(() => plain.score(frame, { interval: 0.9 })).toThrow('This model has no ranges');
  expect(() => model.scorer({ interval: 0.99 })).toThrow('`interval: 0.95` at most');
  for (const interval of [0, 1, 90, NaN]) expect(() => model.scorer({ interval })).toThrow('above 0 and below 1');
});

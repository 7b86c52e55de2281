// Trains on each form of column, and scores new rows as an application holds them.
import { Frame, type Model, type Notice, type Row } from '@autopipe/core';
import { toFrame } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { train, type TrainOptions } from '../index.js';
import { day, table } from '../tables.fixture.js';
import { examples, exampleTable } from './examples.fixture.js';

const fit = (frame: Frame, more: Partial<TrainOptions> = {}) =>
  train(frame, { target: 'y', model: 'linear', folds: 0, holdout: 0, threads: 1, ...more });
const predict = (model: Model, row: Row) => Number(model.predict(row).prediction);

/** Also checks that a batch and single rows agree. */
function errorOf(model: Model, frame: Frame): number {
  const rows = frame.toRows();
  const predictions = rows.map((row) => predict(model, row));
  const batch = model.score(frame).toRows();
  expect(batch.map(({ prediction }) => prediction)).toEqual(predictions.map((value) => expect.closeTo(value, 9)));
  return Math.sqrt(rows.reduce((sum, { y }, at) => sum + (Number(y) - predictions[at]) ** 2, 0) / rows.length);
}

/** A postcode's areas are steps along its number. */
const stepwise = { model: 'gbt', params: { maxBins: 255, maxIter: 60 } } as const;

test.each(Object.keys(examples))('a model learns from %s', async (name) => {
  const { model } = await fit(exampleTable(examples[name], 600), name === 'a postcode' ? stepwise : {});
  // The noise is 1, and the column's effect 5 or more.
  expect(errorOf(model, exampleTable(examples[name], 150, 2))).toBeLessThan(2.5);
});

test('capitals, other units and other ways to write a list change no prediction', async () => {
  for (const [name, seen, other] of [
    ['Greek', 'δέμα τέλειος', 'ΔΕΜΑ ΤΕΛΕΙΟΣ'],
    ['mixed units', '2 kg', '2000 grams'],
    ['a list of codes', 'A10;B11', ['b11', 'A10']],
    ['a month', '2021-03', '2021-03-01'],
    ['a date as digits', 20230301, '2023-03-01'],
  ] as const) {
    const { model } = await fit(exampleTable(examples[name], 200));
    expect(predict(model, { x: other, other: 0 }), name).toBeCloseTo(predict(model, { x: seen, other: 0 }), 9);
  }
});

test.each([120, 366])('a rise over %i days carries on past New Year', async (days) => {
  const sales = (from: number, count: number) =>
    table(
      count,
      (random, row) => {
        const x = day(from + row);
        return { x, y: 200 + 0.4 * (from + row) + (x.getUTCDay() % 6 === 0 ? 15 : 0) + random.normal() };
      },
      { types: { x: 'date' } },
    );
  const { model } = await fit(sales(365 - days, days));
  expect(errorOf(model, sales(365, 180))).toBeLessThan(4);
});

test('a rise carries on past New Year where the year and the month have a column each', async () => {
  const sales = (from: number, count: number) =>
    table(5 * count, (random, row) => {
      const month = from + Math.floor(row / 5);
      return {
        Jahr: 2024 + Math.floor(month / 12),
        Monat: (month % 12) + 1,
        Tag: 1 + 6 * (row % 5),
        y: 100 + 5 * month + (row % 5) + random.normal(),
      };
    });
  const { model } = await fit(sales(0, 12));
  expect(errorOf(model, sales(12, 6))).toBeLessThan(3);
});

test('the hours between two times of day count, also past midnight', async () => {
  const shifts = (seed: number) =>
    table(
      200,
      (random) => {
        const start = random.below(24);
        const hours = 2 + random.below(10);
        return { from: `${start}:30`, to: `${(start + hours) % 24}:30`, y: 15 * hours + random.normal() };
      },
      { seed },
    );
  expect(errorOf((await fit(shifts(1))).model, shifts(2))).toBeLessThan(3);
});

test('one mistyped year does not flatten a trend', async () => {
  const frame = table(200, (random, row) => ({ x: day(row === 9 ? 65_000 : row), y: row + random.normal() }), {
    types: { x: 'date' },
  });
  expect(Math.abs(predict((await fit(frame)).model, { x: day(260) }) - 260)).toBeLessThan(10);
});

const ages = (word: (row: number) => string | undefined) =>
  toFrame(
    table(400, (random, row) => {
      const age = 18 + random.below(32);
      const x = row % 10 === 1 ? null : (word(row) ?? String(age));
      return { x, y: (x === null ? 0 : word(row) ? 90 : age) + random.normal() };
    }).toRows(),
  );

test('a common word among numbers is neither a number nor a gap', async () => {
  const { model } = await fit(ages((row) => (row % 20 === 0 ? '50plus' : undefined)));
  const asked = ['50plus', '50 PLUS', null, 30, '30'].map((x) => predict(model, { x }));
  [90, 90, 0, 30, 30].forEach((expected, at) => expect(Math.abs(asked[at] - expected)).toBeLessThan(5));
});

test('a rare word among numbers is a gap, at scoring as in training', async () => {
  const { model, report } = await fit(ages((row) => (row === 7 ? 'ask her' : undefined)));
  expect(report.alerts).toContainEqual(expect.objectContaining({ code: 'stray-text', count: 1 }));
  expect(predict(model, { x: 'ask her' })).toBe(predict(model, { x: null }));
});

const withFreak = (freak: number, every: number, seed = 1) =>
  table(
    400,
    (random, row) => {
      const x = 50 + 10 * random.normal();
      return { x: row % every === 3 ? freak : x, y: x + random.normal() };
    },
    { seed },
  );

test.each([-999, 999_999])('the placeholder %i is a gap in training and at scoring', async (placeholder) => {
  const { model } = await fit(withFreak(placeholder, 25));
  expect(Math.abs(predict(model, { x: 70 }) - 70)).toBeLessThan(1.5);
  expect(predict(model, { x: placeholder })).toBe(predict(model, { x: null }));
  const notices: Notice[] = [];
  model.score(Frame.fromColumns({ x: [placeholder, 50] }), { onNotice: (notice) => notices.push(notice) });
  expect(notices).toMatchObject([{ code: 'missing', count: 1 }]);
  const kept = await fit(withFreak(placeholder, 25), { keepOutliers: true });
  expect(predict(kept.model, { x: placeholder })).not.toBe(predict(kept.model, { x: null }));
});

test('one mistyped value does not flatten a line', async () => {
  const { model } = await fit(withFreak(4_731_200, 400), { folds: 2 });
  expect(Math.abs(predict(model, { x: 70 }) - 70)).toBeLessThan(3);
});

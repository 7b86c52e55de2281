import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dateParts, Frame, vectorAssembler } from '../index.js';
import { fitted } from './fitting.fixture.js';

test("the parts are those of JavaScript's UTC calendar, at any instant", async () => {
  const at = fc.sample(fc.date({ noInvalidDate: true }), { seed: 1, numRuns: 2000 });
  const { output } = await fitted([dateParts({ inputCol: 'at' })], Frame.fromColumns({ at }));
  expect(output.drop('at').toRows()).toEqual(
    at.map((date) => ({
      at_year: date.getUTCFullYear(),
      at_month: date.getUTCMonth() + 1,
      at_day: date.getUTCDate(),
      at_dayofweek: date.getUTCDay() + 1,
      at_unix: Math.floor(date.getTime() / 1000),
      at_hour: date.getUTCHours(),
    })),
  );
});

test('a date has no hour, a gap stays a gap, and the names can be set', async () => {
  const frame = Frame.fromColumns({ on: ['2000-02-29', null] }, { on: 'date' });
  const { output } = await fitted([dateParts({ inputCol: 'on', outputCols: { dayofweek: 'weekday' } })], frame);
  expect(output.drop('on').toRows()).toEqual([
    { on_year: 2000, on_month: 2, on_day: 29, weekday: 3, on_unix: 951_782_400 },
    { on_year: null, on_month: null, on_day: null, weekday: null, on_unix: null },
  ]);
});

test('a column of the table that is named like the hour of a date is left alone', async () => {
  const frame = Frame.fromColumns({ on: ['2000-02-29'], on_hour: [7] }, { on: 'date' });
  const stages = [dateParts({ inputCol: 'on' }), vectorAssembler({ inputCols: ['on_day', 'on_hour'], outputCol: 'v' })];
  expect((await fitted(stages, frame)).output.values('v')).toEqual([[29, 7]]);
});

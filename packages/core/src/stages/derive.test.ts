import { expect, test } from 'vitest';
import { col, dateParts, derive, Frame, lit, pipeline, when, type Expression } from '../index.js';
import { fitted } from './fitting.fixture.js';

const frame = Frame.fromColumns(
  {
    hour: [8, 12, null],
    km: [2, 0, 4],
    city: ['a', null, 'b'],
    v: [[1, 2], [3, 4], null],
    on: ['2020-01-04', '2020-01-06', null],
  },
  { on: 'date' },
);

test('each output has its own type and sources', async () => {
  const columns = {
    isPeakHour: col('hour').between(7, 9).or(col('hour').between(16, 19)),
    pace: col('hour').div(col('km')),
    period: when(col('hour').lt(12), 'am').when(col('hour').ge(12), 'pm').otherwise(col('city')),
    second: col('v').slot(1),
    undated: col('on').isNull(),
  };
  const { output } = await fitted([derive({ columns })], frame);
  expect(output.select(...Object.keys(columns)).toRows()).toEqual([
    { isPeakHour: true, pace: 4, period: 'am', second: 2, undated: false },
    { isPeakHour: false, pace: null, period: 'pm', second: 4, undated: false },
    { isPeakHour: null, pace: null, period: 'b', second: null, undated: true },
  ]);
  expect(output.column('pace').attributes).toEqual({ sources: ['hour', 'km'] });
});

test('a number made only of date parts is one too', async () => {
  const columns = { quarter: col('on_month').div(3).ceil(), mixed: col('on_month').plus(col('km')) };
  const { output } = await fitted([dateParts({ inputCol: 'on' }), derive({ columns })], frame);
  expect(output.column('quarter').attributes).toEqual({ sources: ['on'], origin: 'date' });
  expect(output.column('mixed').attributes?.origin).toBeUndefined();
});

test('the builder makes plain JSON, even of infinity', () => {
  const { data } = pipeline([derive({ columns: { x: col('km').coalesce(-Infinity) } })]);
  const expected = { columns: { x: { op: 'coalesce', args: [{ col: 'km' }, { number: '-Infinity' }] } } };
  expect(data.stages[0].params).toStrictEqual(expected);
});

test.each([
  [col('city').plus(1), 'add needs a number, but the column "city" is text.'],
  [col('km').and(true), 'and needs a boolean, but the column "km" is a number.'],
  [col('km').eq('a'), 'eq cannot mix text ("a") with a number (the column "km").'],
  [when(true, col('city')).otherwise(1), 'when cannot mix text'],
  [col('on').gt(1), 'split it with DateParts'],
  [col('v').abs(), 'choose one of its slots'],
  [col('km').slot(0), 'which has no slots'],
  [col('kms').abs(), 'Did you mean "km"?'],
])('the dry run finds mistake %#', (term, message) => {
  expect(() => pipeline([derive({ columns: { x: term } })]).transformSchema(frame.schema)).toThrow(message);
});

test('a slot that is not there is an error', async () => {
  await expect(fitted([derive({ columns: { x: col('v').slot(2) } })], frame)).rejects.toThrow('"v" has 2 slots');
});

test('malformed, deep and vast expressions are refused', () => {
  const stageOf = (x: unknown) => () => derive({ columns: { x: x as Expression } });
  expect(stageOf({ op: 'constructor', args: [1] })).toThrow('There is no operator "constructor"');
  expect(stageOf({ op: 'add', args: [1] })).toThrow('add takes 2 args, not 1');
  expect(stageOf({ column: 'km' })).toThrow('An expression is a literal');
  let [deep, vast] = [lit(1), lit(1)];
  for (let depth = 0; depth < 50_000; depth++) deep = deep.abs();
  for (let depth = 0; depth < 40; depth++) vast = vast.plus(vast);
  expect(stageOf(deep)).toThrow('at most 64 deep');
  expect(stageOf(vast)).toThrow('at most 100000 parts');
  expect(() => derive({ columns: { ['__proto__']: 1 } })).toThrow('cannot be named __proto__');
  expect(() => derive({ columns: {} })).toThrow('at least one column');
});

test('a long chain of conditions is not deep', async () => {
  let any = col('km').eq(4);
  for (let km = 100; km < 300; km++) any = any.or(col('km').eq(km));
  expect((await fitted([derive({ columns: { any } })], frame)).output.values('any')).toEqual([false, false, true]);
});

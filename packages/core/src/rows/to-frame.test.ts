import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Frame, pipeline } from '../index.js';
import { collectFrame, flattenFrame, toFrame } from './to-frame.js';
import { adding } from '../model/scoring.fixture.js';

class Decimal {
  readonly d: string;
  constructor(digits: string) {
    this.d = digits;
  }
  toNumber = (): number => Number(this.d);
}

const types = (frame: Frame): object => Object.fromEntries(frame.schema.map(({ name, type }) => [name, type]));

afterEach(() => vi.unstubAllEnvs());

test('strings are read as the CSV reader reads them', () => {
  const frame = toFrame([
    {
      bmi: '27.90',
      id: '9007199254740993',
      zip: '02134',
      born: '1990-05-01',
      paid: 'true',
      fee: '$1,200.50',
      city: ' Bern',
    },
    { bmi: '', id: '2', zip: '10001', born: null, paid: 'false', fee: 'NaN', city: '' },
  ]);
  expect(frame.toRows()).toEqual([
    {
      bmi: 27.9,
      id: 9007199254740993n,
      zip: '02134',
      born: new Date('1990-05-01'),
      paid: true,
      fee: 1200.5,
      city: 'Bern',
    },
    { bmi: null, id: 2n, zip: '10001', born: null, paid: false, fee: null, city: null },
  ]);
});

test('any number survives being a string', () => {
  const numbers = fc.array(
    fc.double({ min: -1e12, max: 1e12, noNaN: true }).map((value) => value + 0),
    { minLength: 1 },
  );
  const property = fc.property(numbers, (values) => {
    const read = toFrame(values.map((value) => ({ x: String(value) }))).values('x');
    expect(read.map(Number)).toEqual(values);
    expect(read.some((value) => typeof value === 'string')).toBe(false);
  });
  fc.assert(property, { seed: 1 });
});

test("decimals, intervals and other libraries' objects are single values", () => {
  const frame = toFrame([
    {
      price: new Decimal('1.5'),
      mongo: { bytes: [1], toJSON: () => ({ $numberDecimal: '2.5' }), toString: () => '2.5' },
      wait: { hours: 1, minutes: 30, toPostgres: () => '', toISO: () => '' },
      at: { toJSON: () => '2024-03-01T10:00:00.000Z' },
      save: () => undefined,
    },
  ]);
  expect(frame.row(0)).toEqual({ price: 1.5, mongo: 2.5, wait: 5400, at: new Date('2024-03-01T10:00:00Z') });
});

test.each(['Asia/Tokyo', 'America/Los_Angeles', 'UTC'])("a driver's date keeps its day in %s", (zone) => {
  vi.stubEnv('TZ', zone);
  const frame = toFrame([{ day: new Date(2024, 0, 5), at: new Date(2024, 0, 5, 12, 30) }]);
  expect(types(frame)).toEqual({ day: 'date', at: 'timestamp' });
  expect(frame.values('day')).toEqual([new Date('2024-01-05')]);
});

test('nested objects become dotted columns, in rows and in frames', () => {
  const rows = [
    { user: { age: '30', home: { city: 'Bern' } }, tags: ['a'] },
    { user: null, tags: [] },
  ];
  const flat = [
    { 'user.age': 30, 'user.home.city': 'Bern', tags: ['a'] },
    { 'user.age': null, 'user.home.city': null, tags: [] },
  ];
  expect(toFrame(rows).toRows()).toEqual(flat);
  expect(flattenFrame(Frame.fromRows(rows)).toRows()).toEqual(flat);
  expect(toFrame(rows, { whole: ['user.home'] }).names).toEqual(['user.age', 'user.home', 'tags']);
  expect(toFrame(rows, { whole: ['user'] }).names).toEqual(['user', 'tags']);
});

test('objects stay whole where their keys are data or would take a name, and a link back is not followed', () => {
  const counts = Array.from({ length: 100 }, (_, at) => ({ visits: { [`page${at}`]: 1 } }));
  expect(types(toFrame(counts))).toEqual({ visits: 'opaque' });
  expect(types(toFrame([{ a: { b: 1 }, 'a.b': 2 }]))).toEqual({ a: 'opaque', 'a.b': 'int32' });
  const order = { total: 1, customer: { age: 2, lastOrder: {} } };
  order.customer.lastOrder = order;
  expect(toFrame([order]).names).toEqual(['total', 'customer.age']);
});

test('a model finds its dotted inputs in a row, in rows and in a frame', async () => {
  const frame = toFrame([
    { user: { age: 1.5, extra: 2.5 }, y: 1 },
    { user: { age: 2.5 }, y: 2 },
  ]);
  const model = await pipeline([adding({ inputCols: ['user.age', 'user.extra'] })]).fit(frame);
  const rows = [{ user: { age: new Decimal('3'), extra: '4' } }, { user: { age: 5 } }, { user: null }];
  expect(rows.map((row) => model.predict(row).prediction)).toEqual([7, 5, 0]);
  expect(model.predict({ 'user.age': 1, 'user.extra': 1 }).prediction).toBe(2);
  for (const table of [rows, Frame.fromRows(rows)]) expect(model.score(table).values('prediction')).toEqual([7, 5, 0]);
  expect(model.score([{ user: null }]).values('prediction')).toEqual([0]);
  expect(model.score([]).numRows).toBe(0);
  // Training saw rows without `extra`, but none without `age`.
  const misspelt = { user: { aeg: 1 } };
  expect(() => model.predict(misspelt)).toThrow('needs the column "user.age"');
  for (const table of [[misspelt], Frame.fromRows([misspelt])]) expect(() => model.score(table)).toThrow('"user.age"');
});

test('rows may arrive one by one, in batches or as frames', async () => {
  async function* stream(...items: object[]): AsyncIterable<object> {
    yield* items;
  }
  const expected = [
    { a: 1, b: null },
    { a: 2, b: 'x' },
  ];
  expect((await collectFrame(stream({ a: '1' }, [{ a: '2', b: 'x' }]))).toRows()).toEqual(expected);
  expect(
    (await collectFrame(stream(...expected.map((row) => Frame.fromRows([row], { b: 'string' }))))).toRows(),
  ).toEqual(expected);
});

test('what is no table is refused, with advice', () => {
  expect(() => toFrame({ rows: [] } as never)).toThrow('Pass its `rows`');
  expect(() => toFrame('data.csv' as never)).toThrow('readTable');
  expect(() => toFrame([{ a: 1 }, [1]])).toThrow('Row 2 is an array');
  expect(() => toFrame([null] as never)).toThrow('Row 1 is null');
});

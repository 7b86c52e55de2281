import fc from 'fast-check';
import { expect, test } from 'vitest';
import { col } from '../stages/expression/term.js';
import { Frame } from '../index.js';
import { formatTimestamp } from './cells.js';
import { toDoubles } from './doubles.js';

const people = Frame.fromRows([
  { name: 'Ann', age: 31, city: 'FR' },
  { name: 'Bo', age: null, city: 'DE' },
  { name: 'Cy', age: 25, city: 'FR' },
  { name: 'Di', age: 31 },
]);

test('values decide the types', () => {
  const frame = Frame.fromRows([
    { a: 1, b: 1, c: 1n, d: true, e: 'x', f: new Date(5), g: [1, 2], h: { k: 1 }, i: 1 },
    { a: 2, b: 1.5, c: 2, d: null, e: 'y', f: null, g: [3, 4], h: null, i: 'K7' },
  ]);
  const types = ['int32', 'double', 'int64', 'boolean', 'string', 'timestamp', 'vector', 'opaque', 'string'];
  expect(frame.schema.map((field) => field.type)).toEqual(types);
  expect(frame.values('i')).toEqual(['1', 'K7']);
});

test('a value that does not fit a given type names its row and column', () => {
  expect(() => Frame.fromColumns({ n: [1, 'x'] }, { n: 'double' })).toThrow(/Row 2 of "n"/);
});

test('__proto__ and constructor are ordinary columns', () => {
  const frame = Frame.fromRows([JSON.parse('{"__proto__": 1, "constructor": "a"}'), {}]);
  expect(frame.values('constructor')).toEqual(['a', null]);
  expect(Object.entries(frame.row(0))).toEqual([
    ['__proto__', 1],
    ['constructor', 'a'],
  ]);
});

test('verbs share the columns that they do not change', () => {
  const result = people
    .rename('age', 'years')
    .drop('city')
    .withColumn('initial', (row) => String(row.name)[0]);
  expect(result.names).toEqual(['name', 'years', 'initial']);
  expect(result.column('years')).toBe(people.column('age'));
  expect(result.values('initial')).toEqual(['A', 'B', 'C', 'D']);
});

test('sort is stable and puts gaps last', () => {
  expect(people.sort('age').values('name')).toEqual(['Cy', 'Ann', 'Di', 'Bo']);
  expect(people.sort({ column: 'age', descending: true }).values('name')).toEqual(['Ann', 'Di', 'Cy', 'Bo']);
});

test('countBy, distinct and filter', () => {
  expect(people.countBy('city').toRows()).toEqual([
    { city: 'FR', count: 2 },
    { city: 'DE', count: 1 },
    { city: null, count: 1 },
  ]);
  expect(people.distinct('age').values('name')).toEqual(['Ann', 'Bo', 'Cy']);
  expect(people.filter((row) => row.city === 'FR').values('name')).toEqual(['Ann', 'Cy']);
});

test('a misspelt column suggests the nearest', () => {
  expect(() => people.column('ctiy')).toThrow('Did you mean "city"?');
});

test('randomSplit deals out every row once, in the asked shares', () => {
  const frame = Frame.fromColumns({ i: Array.from({ length: 100 }, (_, i) => i) });
  const [train, rest] = frame.randomSplit([0.8, 0.2], 42);
  expect([train.numRows, rest.numRows]).toEqual([80, 20]);
  expect(Frame.concat([train, rest]).sort('i').values('i')).toEqual(frame.values('i'));
  expect(frame.sample(0.8, 42).values('i')).toEqual(train.values('i'));
  expect(frame.sample(0.8, 43).values('i')).not.toEqual(train.values('i'));
});

test('the printed table spells out control characters', () => {
  expect(Frame.fromColumns({ a: ['x\u001b[2J', 'y'], n: [1, 2] }).toString(1)).toBe(
    'a         n\n--------  -\nx\\x1b[2J  1\n… and 1 more row',
  );
});

test('cutting a frame anywhere and joining the parts gives it back', () => {
  const row = fc.record({
    s: fc.option(fc.string()),
    d: fc.option(fc.double()),
    l: fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
  });
  const property = fc.property(fc.array(row), fc.nat(), (rows, cut) => {
    const at = cut % (rows.length + 1);
    const parts = [rows.slice(0, at), rows.slice(at)].map((part) =>
      Frame.fromRows(part, { s: 'string', d: 'double', l: 'int64' }),
    );
    const joined = Frame.concat(parts);
    expect(joined.toRows()).toEqual(rows);
    expect([...toDoubles(joined.column('l'))]).toEqual(rows.map(({ l }) => (l === null ? NaN : Number(l))));
  });
  fc.assert(property, { seed: 1 });
});

test('timestamps keep their microseconds, before 1970 too', () => {
  expect([0n, -1n, 1_500_000n].map(formatTimestamp)).toEqual([
    '1970-01-01T00:00:00Z',
    '1969-12-31T23:59:59.999999Z',
    '1970-01-01T00:00:01.500Z',
  ]);
});

test("filter and withColumn take expressions, with SQL's rules for null", () => {
  const rides = Frame.fromColumns({ price: [12, 3, null, 8], km: [4, 3, 2, 0], city: ['FR', 'DE', 'FR', 'FR'] });
  const perKm = rides.withColumn('price', col('price').div(col('km')));
  expect(perKm.names).toEqual(rides.names);
  expect(perKm.values('price')).toEqual([3, 1, null, null]);
  expect(perKm.filter(col('price').gt(2)).values('km')).toEqual([4]);
  expect(perKm.filter(col('price').gt(2).not()).values('km')).toEqual([3]);
  expect(rides.filter(col('city').eq('FR')).numRows).toBe(3);
  expect(() => rides.filter(col('prize').gt(2))).toThrow('Did you mean "price"?');
  expect(() => rides.filter(col('price'))).toThrow('gives a number');
});

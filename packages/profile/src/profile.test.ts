import { Frame } from '@autopipe/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { profile, profileBatches, profileFrame } from './index.js';

const range = (length, value) => Array.from({ length }, (_, at) => value(at));

test('null is not a value', () => {
  const result = profile(Frame.fromColumns({ age: ['young', null, 'middle', 'senior', 'young'] }));
  const expected = { compRatio: 0.8, nbDistinctValues: 3, uniqueRatio: 0.6, mostFrequentValue: 'young', frequency: 2 };
  expect(result.columns[0]).toMatchObject({ ...expected, completeness: 'impute' });
  expect(profileFrame(result).row(0)).toMatchObject(expected);
});

test('64-bit values stay exact through JSON', () => {
  const { columns } = profile(Frame.fromColumns({ n: [9007199254740993n, 9007199254740992n, 9007199254740993n] }));
  const expected = { nbDistinctValues: 2, mostFrequentValue: '9007199254740993', min: '9007199254740992' };
  expect(JSON.parse(JSON.stringify(columns[0]))).toMatchObject(expected);
});

test('identifiers are told from measurements, years, names and categories', () => {
  const frame = Frame.fromColumns({
    CustomerID: range(200, (i) => 13 * i),
    row_id: range(200, (i) => `r${i}`),
    instant: range(200, (i) => i),
    width: range(200, (i) => 7 * i),
    paid: range(200, (i) => 11 * i),
    humidity: range(200, (i) => i / 200),
    built: range(200, (i) => 1820 + i),
    store_id: range(200, (i) => i % 12),
    who: range(200, (i) => `Ann ${'e'.repeat(i)}`),
  });
  const found = profile(frame).alerts.filter(({ code }) => code === 'identifier');
  expect(found.map(({ column }) => column)).toEqual(['CustomerID', 'row_id', 'instant']);
});

test('counts, median and duplicates equal those from sorting, whole and in batches', async () => {
  const value = fc.oneof(
    fc.integer({ min: -300, max: 300 }).map((n) => n / 100),
    fc.double({ min: -1e9, max: 1e9, noNaN: true }),
  );
  const property = fc.asyncProperty(fc.array(value, { minLength: 1, maxLength: 900, size: 'max' }), async (x) => {
    const frame = Frame.fromColumns({ x: Float64Array.from(x), copy: Float64Array.from(x) });
    const [sorted, distinct] = [x.toSorted((a, b) => a - b), new Set(x).size];
    for (const result of [profile(frame), await profileBatches(frame.randomSplit([1, 2, 3]))]) {
      expect(result.columns[0].nbDistinctValues).toBe(distinct);
      expect(result.columns[0].quantiles.p50).toBeCloseTo((sorted[(x.length - 1) >> 1] + sorted[x.length >> 1]) / 2, 5);
      expect(result.duplicateRows).toBe(x.length - distinct);
      expect(result.alerts.some(({ code }) => code === 'duplicate-column')).toBe(distinct > 1);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

test('past its memory, the streaming profile estimates and says so', async () => {
  const frame = Frame.fromColumns({
    x: range(60_000, (i) => (i % 50_000) / 7),
    t: range(60_000, (i) => `t${i % 50_000}`),
  });
  const result = await profileBatches(frame.randomSplit(range(12, () => 1)), { memory: 200_000 });
  for (const column of result.columns) {
    expect(column.estimated).toContain('nbDistinctValues');
    expect(Math.abs(column.nbDistinctValues / 50_000 - 1)).toBeLessThan(0.03);
  }
  expect(Math.abs(result.columns[0].quantiles.p50 * 7 - 20_000)).toBeLessThan(200);
  expect(Math.abs(result.duplicateRows / 10_000 - 1)).toBeLessThan(0.25);
});

test.each([
  [['Yes', 'yes', 'no'], true],
  [['salaried', 'salaried.', 'contract'], true],
  [['west', 'ｗｅｓｔ', 'east'], true],
  [['a', 'A', 'b'], false],
  [['west', 'east', 'north'], false],
])('points out values that are spelt in two ways, in the target too: %j', (values, expected) => {
  for (const options of [{}, { target: 'x' }]) {
    const { alerts } = profile(Frame.fromColumns({ x: [...values, ...values] }), options);
    expect(alerts.some(({ code }) => code === 'similar-values')).toBe(expected);
  }
});

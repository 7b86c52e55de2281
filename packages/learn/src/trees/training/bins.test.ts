import { seededRandom } from '@autopipe/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dense } from '../tables.fixture.js';
import { binCategories, binNumbers } from './bins.js';
import { binFeatures } from './table.js';

const plainCodes = (values: Float64Array, edges: Float64Array) =>
  Array.from(values, (value) => (Number.isNaN(value) ? 0 : 1 + edges.filter((edge) => edge < value).length));
const sizes = ({ codes, count }: ReturnType<typeof binNumbers>) =>
  Array.from({ length: count - 1 }, (_, bin) => codes.filter((code) => code === bin + 1).length);

test('any doubles get the code of their bin, and each its own bin while there are enough', () => {
  const value = fc.oneof(
    fc.double(),
    fc.integer({ min: -20, max: 20 }),
    fc.constantFrom(NaN, Infinity, -Infinity, -0, 1, 1 + 2 ** -52),
  );
  fc.assert(
    fc.property(fc.array(value, { maxLength: 400, size: 'max' }), fc.integer({ min: 2, max: 400 }), (list, maxBins) => {
      const values = Float64Array.from(list);
      const bins = binNumbers(values, maxBins);
      const distinct = new Set(list.filter((item) => !Number.isNaN(item))).size;
      expect([...bins.codes]).toEqual(plainCodes(values, bins.edges));
      expect(bins.count - 1).toBeLessThanOrEqual(maxBins);
      if (distinct > 0) expect(Math.min(...sizes(bins))).toBeGreaterThan(0);
      if (distinct > 0 && distinct < maxBins) expect(bins.count - 1).toBe(distinct);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('thresholds are midpoints', () => {
  expect([...binNumbers(Float64Array.of(4, 1, 2, 2, NaN), 32).edges]).toEqual([1.5, 3]);
});

test('a value that fills many bins takes one, and the rest share the others evenly, even when sampled', () => {
  const random = seededRandom(1);
  const values = Float64Array.from({ length: 100_000 }, (_, row) => (row % 2 ? 0 : Math.exp(5 * random.normal())));
  const [zeros, ...others] = sizes(binNumbers(values, 21));
  expect([zeros, others.length]).toEqual([50_000, 20]);
  // A bin holds about 800 sampled values, which gives a deviation of 3%.
  for (const size of others) expect(Math.abs(size / 2500 - 1)).toBeLessThan(0.15);
});

test('only categories that occur get codes, and what is no category is missing', () => {
  const { codes, edges } = binCategories(Float64Array.of(7, 2, NaN, 9, -1, 2.5, 7), 9);
  expect([[...codes], [...edges]]).toEqual([
    [2, 1, 0, 0, 0, 0, 2],
    [2, 7],
  ]);
});

test('past 65,535 categories, the rarest are taken as missing', () => {
  const { codes, count } = binCategories(
    Float64Array.from({ length: 70_002 }, (_, row) => Math.min(row, 69_999)),
    70_000,
  );
  expect([count, codes[69_999], codes[69_998]]).toEqual([65_536, 1, 0]);
});

test('fits on the same arrays share their bins, and a constant slot has none', async () => {
  const features = dense([
    [1, 2, 3],
    [5, 5, 5],
    [5, NaN, 5],
  ]);
  const [first, again, other] = [
    await binFeatures(features, { maxBins: 32 }),
    await binFeatures({ ...features }, { maxBins: 32 }),
    await binFeatures(features, { maxBins: 2 }),
  ];
  expect(first.map(({ slot }) => slot)).toEqual([0, 2]);
  expect(again[0].codes).toBe(first[0].codes);
  expect([first[0].count, other[0].count]).toEqual([4, 3]);
});

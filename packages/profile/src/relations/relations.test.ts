import { Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { profile, profileBatches } from '../index.js';
import { cramersV } from './association.js';
import { groupQuantity, groupValues } from './groups.js';

const range = <Value>(length: number, value: (at: number) => Value): Value[] =>
  Array.from({ length }, (_, at) => value(at));

test("Cramér's V has Bergsma's correction", () => {
  // For [[30, 10], [10, 30]]: φ² = 1/4, so V² = (1/4 − 1/79) / (1 − 1/79).
  const frame = Frame.fromColumns({
    a: range(80, (row) => (row < 40 ? 'x' : 'y')),
    b: range(80, (row) => (row < 30 || row >= 70 ? 'p' : 'q')),
  });
  const [a, b] = frame.data.map(([, column]) => groupValues(column, 5));
  expect(cramersV(a, b)).toBeCloseTo(Math.sqrt((1 / 4 - 1 / 79) / (1 - 1 / 79)), 12);
  expect(cramersV(a, a)).toBeCloseTo(1, 12);
});

test('every number lies in the range that its label names', () => {
  const number = fc.oneof(
    fc.integer({ min: -50, max: 5000 }),
    fc.constant(0),
    fc.double({ min: 0.001, max: 1e6, noNaN: true }),
  );
  const property = fc.property(fc.array(number, { minLength: 1, maxLength: 200, size: 'max' }), (numbers) => {
    const { ids, groups } = groupQuantity({ values: Float64Array.from(numbers), write: String }, 5);
    numbers.forEach((value, row) => {
      const { label } = groups[ids[row]];
      const [first = -Infinity, second = first] = label.match(/-?[\d.]+(?:e[+-]\d+)?/g)?.map(Number) ?? [];
      if (label.startsWith('under')) expect(value).toBeLessThan(first);
      else expect(value >= first && (value <= second || /up$|^any/.test(label))).toBe(true);
    });
  });
  fc.assert(property, { seed: 1 });
});

const random = seededRandom(1);
const flats = Frame.fromRows(
  range(3000, (row) => {
    const area = 30 + 100 * random.next();
    const floor = random.below(9);
    return {
      flat_id: row,
      area,
      size: area < 80 ? 'small' : 'large',
      floor,
      noise: random.normal(),
      // It has no correlation with the floor, and depends on it all the same.
      rent: row === 5 ? 1e9 : 100 * Math.abs(floor - 4) + random.normal(),
      sold: area < 55 ? 'yes' : 'no',
    };
  }),
);

test('the columns that go together are found, whole and in batches, and no others', async () => {
  const table = flats.drop('sold');
  for (const { associations = [] } of [profile(table), await profileBatches(table.randomSplit([1, 1, 1]))]) {
    expect(associations.map(({ columns }) => columns.join()).sort()).toEqual(['area,size', 'floor,rent']);
  }
});

test('each column has the mean of the target in its groups, which a freak value does not swamp', () => {
  const { relations = [] } = profile(flats, { target: 'rent' }).target ?? {};
  expect(relations).toHaveLength(5);
  expect(relations[0].column).toBe('floor');
  expect(relations[0].groups.map(({ label, mean }) => [label, Math.round(mean) + 0])).toEqual(
    range(9, (floor) => [String(floor), 100 * Math.abs(floor - 4)]),
  );
  expect(relations[1].strength).toBeLessThan(0.05);
});

test('for two classes it is the share of the rarer', () => {
  const size = profile(flats, { target: 'sold' }).target?.relations?.find(({ column }) => column === 'size');
  expect(size?.class).toBe('yes');
  expect(size?.groups.find(({ label }) => label === 'large')?.mean).toBe(0);
  expect(size?.groups.find(({ label }) => label === 'small')?.mean).toBeCloseTo(0.5, 1);
});

import { seededRandom, type Random } from '@autopipe/core/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeFreaks, findFreaks } from './freaks.js';

type Draw = (random: Random) => number;

const cents = (value: number): number => Math.round(100 * value) / 100;
const pareto = (random: Random, shape: number): number => (1 - random.next()) ** (-1 / shape);

const lightTails: Record<string, Draw> = {
  bell: (random) => cents(550 + 150 * random.normal()),
  even: (random) => cents(30 + 170 * random.next()),
  ages: (random) => 18 + random.below(70),
  waits: (random) => cents(-20 * Math.log(1 - random.next())),
  centred: (random) => random.normal(),
};

const otherShapes: Record<string, Draw> = {
  lognormal: (random) => cents(Math.exp(5 + 1.9 * random.normal())),
  'wide lognormal': (random) => Math.exp(4 * random.normal()),
  'Pareto 1.1': (random) => cents(pareto(random, 1.1)),
  'Pareto 0.5': (random) => pareto(random, 0.5),
  counts: (random) => Math.floor(pareto(random, 1.2)),
  Cauchy: (random) => Math.tan(Math.PI * (random.next() - 0.5)),
  losses: (random) => -cents(Math.exp(3 + 2 * random.normal())),
  'amounts among zeros': (random) => (random.next() < 0.93 ? 0 : cents(200 * Math.exp(1.3 * random.normal()))),
  'rare amounts': (random) => (random.next() < 0.995 ? 0 : cents(5000 * Math.exp(random.normal()))),
  'rare flag': (random) => (random.next() < 0.004 ? 1 : 0),
  'rare fee': (random) => (random.next() < 0.004 ? 999 : 0),
  'signs of -1, 0 and 1': (random) => random.below(3) - 1,
  'price points': (random) => [9, 19, 29, 49, 59, 79, 99, 129, 149, 179, 199, 999][random.below(12)],
};

function column(draw: Draw, rows: number, seed: number): Float64Array {
  const random = seededRandom(seed);
  return Float64Array.from({ length: rows }, () => draw(random));
}

function planted(numbers: Float64Array, value: number, rows: readonly number[]): Float64Array {
  for (const row of rows) numbers[row - 1] = value;
  return numbers;
}

const found = (numbers: Float64Array): number[] => findFreaks(numbers).values.map(({ value }) => value);

test.for(Object.entries({ ...lightTails, ...otherShapes }))('leaves %s alone, at any size', ([, draw]) => {
  const sizes = [12, 40, 150, 1000];
  const seeds = Array.from({ length: 50 }, (_, seed) => seed);
  const columns = sizes.flatMap((rows) => seeds.map((seed) => column(draw, rows, 1000 * rows + seed)));
  // The heaviest tails do throw up a value like a typing slip, a few times in a thousand columns.
  expect(columns.filter((numbers) => found(numbers).length > 0).length).toBeLessThanOrEqual(2);
  expect(found(column(draw, 30_000, 1))).toEqual([]);
});

describe.for(Object.entries(lightTails))('among %s', ([, draw]) => {
  test('finds a value thousands of times too large, of either sign, and nothing else', () => {
    const property = fc.property(
      fc.integer({ min: 40, max: 3000 }),
      fc.nat(),
      fc.constantFrom(3000, -3000, 1e6),
      (rows, seed, factor) => {
        const numbers = column(draw, rows, seed);
        const value = Math.max(...numbers) * factor;
        const row = 1 + (seed % rows);
        const { values, low, high } = findFreaks(planted(numbers, value, [row]));
        expect(values).toMatchObject([{ value, count: 1, rows: [row] }]);
        expect([...numbers.filter((number) => number < low || number > high)]).toEqual([value]);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test.for([-9999, 9999, 999999, -32768, 1e30])('finds the placeholder %d in few rows or in many', (value) => {
    for (const every of [500, 100, 3]) {
      const numbers = column(draw, 1000, every).map((number, row) => (row % every === 0 ? value : number));
      expect(findFreaks(numbers).values).toMatchObject([
        { value, kind: 'placeholder', count: Math.ceil(1000 / every) },
      ]);
    }
  });

  test('gives bounds that new rows stay within, and a slip in them does not', () => {
    const { low, high, usual } = findFreaks(column(draw, 500, 1));
    expect(column(draw, 20_000, 2).every((number) => number >= low && number <= high)).toBe(true);
    expect(high).toBeLessThan(100 * usual[1]);
  });
});

test('a second population is no set of freaks, however far off', () => {
  for (const every of [3, 20, 50]) {
    const numbers = column(lightTails.bell, 1000, every).map((value, row) => (row % every === 0 ? 1e4 * value : value));
    expect(found(numbers)).toEqual([]);
  }
});

test('slips of several sizes, at both ends, do not hide each other', () => {
  const numbers = column(lightTails.bell, 1000, 1);
  const slips = [99999999, 7_100_000, 550_000, 61_200, -9999];
  slips.forEach((value, at) => planted(numbers, value, [10 * at + 1]));
  expect(found(numbers)).toEqual(slips);
});

test('finds a slip beyond a heavy tail, and among amounts that are mostly zero', () => {
  for (const draw of [otherShapes.lognormal, otherShapes['amounts among zeros']]) {
    expect(found(planted(column(draw, 3000, 1), 4.2e9, [5]))).toEqual([4.2e9]);
  }
});

test.for<[string, Draw, number[]]>([
  ['a rating', (random) => 1 + random.below(5), [99, 98, -99]],
  ['a flag', (random) => random.below(2), [999, -999]],
  ['ages', lightTails.ages, [999, -1]],
  ['incomes', (random) => Math.round(50_000 * Math.exp(random.normal() / 2)), [-999]],
])('finds the codes for "no answer" in %s', ([, draw, codes]) => {
  const numbers = column(draw, 600, 1).map((number, row) => codes.at(row % 20) ?? number);
  expect(found(numbers)).toEqual(codes);
});

test('a placeholder that is near the rest, and a value far only by a narrow spread, belong', () => {
  expect(found(planted(column(lightTails.ages, 500, 1), 99, [1, 2, 3]))).toEqual([]);
  const prices = column((random) => cents(10 + random.normal() / 50), 500, 1);
  expect(found(planted(prices, 12.99, [1]))).toEqual([]);
});

test('any numbers at all give bounds that hold exactly the values named', () => {
  const number = fc.oneof(fc.double(), fc.integer({ min: -3, max: 30 }), fc.constantFrom(-999, 9999, -1));
  const property = fc.property(fc.array(number, { maxLength: 200, size: 'max' }), (list) => {
    const { values, low, high } = findFreaks(Float64Array.from(list));
    const outside = list.flatMap((value, at) =>
      Number.isFinite(value) && (value < low || value > high) ? at + 1 : [],
    );
    expect(values.flatMap(({ rows }) => rows).sort((a, b) => a - b)).toEqual(outside);
    expect(low).toBeLessThanOrEqual(high);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the description names values and rows', () => {
  const numbers = Float64Array.from({ length: 200 }, (_, row) => 100 + row);
  planted(numbers, 99999999, [18]);
  planted(numbers, -999, [5, 6, 7, 8]);
  expect(describeFreaks(findFreaks(numbers))).toBe(
    '99999999 in row 18 and -999 in 4 rows (5, 6, 7, …), far from its other values (100 to 300)',
  );
});

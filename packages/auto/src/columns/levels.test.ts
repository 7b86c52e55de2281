import fc from 'fast-check';
import { expect, test } from 'vitest';
import { edgesUpTo, levelsOf, orderBy } from './levels.js';

const key = fc.oneof(fc.constantFrom(NaN, 0, -0, Infinity, -Infinity), fc.integer({ min: -3, max: 3 }), fc.double());
const keys = fc.array(key, { maxLength: 40 });

test('counts the edges that a value reaches', () => {
  const property = fc.property(keys, key, (given, value) => {
    const edges = Float64Array.from(given.filter((edge) => !Number.isNaN(edge))).sort();
    expect(edgesUpTo(edges, value)).toBe(edges.filter((edge) => edge <= value).length);
  });
  fc.assert(property, { seed: 1 });
});

test('numbers the distinct values, and puts gaps last', () => {
  const { values, ofRow, counts } = levelsOf(Float64Array.of(7, NaN, -2, 7, Infinity));
  expect([...values]).toEqual([-2, 7, Infinity]);
  expect([...ofRow]).toEqual([1, 3, 0, 1, 2]);
  expect([...counts]).toEqual([1, 2, 1, 1]);
});

test('orders rows as a stable sort does', () => {
  const property = fc.property(keys, (given) => {
    const rows = [...given.keys()];
    const known = rows.filter((row) => !Number.isNaN(given[row]));
    known.sort((a, b) => Number(given[a] > given[b]) - Number(given[a] < given[b]));
    const gaps = rows.filter((row) => Number.isNaN(given[row]));
    expect([...orderBy(Float64Array.from(given))]).toEqual([...known, ...gaps]);
  });
  fc.assert(property, { seed: 2 });
});

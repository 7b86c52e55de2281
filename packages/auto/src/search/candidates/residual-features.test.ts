import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { explainingFeatures } from './residual-features.js';

const ROWS = 2000;

/** Thirty columns of positive numbers, and errors of unit variance around what `signal` makes of a row. */
function found(seed, signal) {
  const random = seededRandom(seed);
  const operands = Array.from({ length: 30 }, (_, at) => {
    const values = Float64Array.from({ length: ROWS }, () => Math.exp(random.normal()));
    return { name: `x${at}`, col: `x${at}`, values, deviation: 2, isPositive: true };
  });
  const x = (row) => operands.map(({ values }) => values[row]);
  const raw = Float64Array.from({ length: ROWS }, (_, row) => signal(x(row)) + random.normal());
  const mean = raw.reduce((sum, value) => sum + value) / ROWS;
  const errors = raw.map((value) => value - mean);
  const variance = errors.reduce((sum, value) => sum + value ** 2, 0) / ROWS;
  return Object.keys(explainingFeatures(operands, [{ errors, variances: errors.map(() => variance) }], 8));
}

test('a narrow band of one ratio is found among 1,740 features', () => {
  expect(found(1, (x) => 1.5 * Number(Math.abs(Math.log(x[11] / x[23])) < 0.3))[0]).toBe('x11 ÷ x23');
});

test('a pair is extended with a third column', () => {
  expect(found(2, (x) => 2 * Number(x[3] * x[9] * x[20] > 1))[0]).toMatch(/^\(x\d+ × x\d+\) × x\d+$/);
});

test.each([3, 4, 5])('noise, and the effect of one column alone, give nothing (seed %i)', (seed) => {
  expect(found(seed, () => 0)).toEqual([]);
  expect(found(seed, (x) => Math.log(x[0]) / 2)).toEqual([]);
});

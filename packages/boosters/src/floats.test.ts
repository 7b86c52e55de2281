import fc from 'fast-check';
import { expect, test } from 'vitest';
import { doubleBelow, lastDoubleRoundingBelow } from './floats.js';

test('a double is at most the threshold just when its float32 is below the limit', () => {
  const limits = fc.float({ noNaN: true }).filter((limit) => limit > -Infinity);
  fc.assert(
    fc.property(limits, (limit) => {
      const threshold = lastDoubleRoundingBelow(limit);
      expect(Math.fround(threshold)).toBeLessThan(limit);
      expect(Math.fround(-doubleBelow(-threshold))).toBeGreaterThanOrEqual(limit);
    }),
    { seed: 1, numRuns: 2000, examples: [[0], [-0], [Infinity], [2 ** -149], [-3.4028234663852886e38]] },
  );
});

test('the double below a value is its neighbour', () => {
  expect([1, -1, 0, Infinity].map(doubleBelow)).toEqual([1 - 2 ** -53, -1 - 2 ** -52, -5e-324, Number.MAX_VALUE]);
});

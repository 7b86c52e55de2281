import { expect, test } from 'vitest';
import { chiSquareTail, chiSquareTest, fisherTail, jensenShannon, kolmogorovTail, normalTails } from './statistics.js';

test.for([
  ['stats.chi2.sf(3, 9)', chiSquareTail(3, 9), 0.964294972685],
  ['stats.chi2.sf(80, 25)', chiSquareTail(80, 25), 1.14106117272e-7],
  ['2 * stats.norm.sf(3.7)', normalTails(3.7), 0.000215599466955],
  ['stats.kstwobign.sf(1.5)', kolmogorovTail(0.15, 200, 200), 0.0222179626165],
  ['stats.hypergeom.sf(16, 372, 20, 172)', fisherTail(17, 172, 3, 200), 0.000298482615527],
  [
    'stats.chi2_contingency([[30, 50, 20], [60, 35, 25]]).pvalue',
    chiSquareTest([30, 50, 20], [60, 35, 25]).pValue,
    0.00321588908704,
  ],
  ['spatial.distance.jensenshannon([3, 5, 0], [6, 3, 2])', jensenShannon([3, 5, 0], [6, 3, 2]), 0.326275095459],
])('equals SciPy: %s', ([, ours, theirs]) => {
  expect(ours / theirs).toBeCloseTo(1, 8);
});

import { sum } from '../counting/top.js';
import type { Groups } from './groups.js';

/**
 * Cramér's V of two groupings of the same rows, with Bergsma's correction (2013), so that chance alone gives about 0
 * however small the table or many the groups.
 */
export function cramersV(a: Groups, b: Groups): number {
  const rows = a.ids.length;
  const width = b.groups.length;
  const cells = new Float64Array(a.groups.length * width);
  for (let row = 0; row < rows; row++) cells[a.ids[row] * width + b.ids[row]]++;
  const aTotals = a.groups.map((_, at) => sum(cells.subarray(at * width, (at + 1) * width)));
  const bTotals = b.groups.map((_, at) => sum(a.groups.map((_group, other) => cells[other * width + at])));
  const phiSquared =
    sum(
      cells.map((count, at) => (count > 0 ? count ** 2 / (aTotals[Math.floor(at / width)] * bTotals[at % width]) : 0)),
    ) - 1;
  const aFreedom = aTotals.filter(Boolean).length - 1;
  const bFreedom = bTotals.filter(Boolean).length - 1;
  const corrected = (freedom: number): number => freedom - freedom ** 2 / (rows - 1);
  const most = Math.min(corrected(aFreedom), corrected(bFreedom));
  const excess = phiSquared - (aFreedom * bFreedom) / (rows - 1);
  return most > 0 && excess > 0 ? Math.min(1, Math.sqrt(excess / most)) : 0;
}

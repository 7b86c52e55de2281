import type { Groups } from './groups.js';

/** How many rows each pair of groups shares, with a row of the table for each of `a`'s groups. */
function contingency(a: Groups, b: Groups): Int32Array {
  const width = b.groups.length;
  const cells = new Int32Array(a.groups.length * width);
  for (let row = 0; row < a.ids.length; row++) cells[a.ids[row] * width + b.ids[row]]++;
  return cells;
}

/** Pearson's chi-squared of a contingency table over its number of rows, with the table's margins. */
function phiSquaredOf(
  cells: Int32Array,
  width: number,
): { phiSquared: number; aTotals: Int32Array; bTotals: Int32Array } {
  const aTotals = new Int32Array(cells.length / width);
  const bTotals = new Int32Array(width);
  for (let at = 0; at < cells.length; at++) {
    aTotals[Math.floor(at / width)] += cells[at];
    bTotals[at % width] += cells[at];
  }
  let total = 0;
  for (let at = 0; at < cells.length; at++) {
    if (cells[at] > 0) total += cells[at] ** 2 / (aTotals[Math.floor(at / width)] * bTotals[at % width]);
  }
  return { phiSquared: total - 1, aTotals, bTotals };
}

/**
 * Cramér's V of two groupings of the same rows, with Bergsma's correction (2013), so that chance alone gives about 0
 * however small the table or many the groups.
 */
export function cramersV(a: Groups, b: Groups): number {
  const rows = a.ids.length;
  const { phiSquared, aTotals, bTotals } = phiSquaredOf(contingency(a, b), b.groups.length);
  const aFreedom = aTotals.filter(Boolean).length - 1;
  const bFreedom = bTotals.filter(Boolean).length - 1;
  const corrected = (freedom: number): number => freedom - freedom ** 2 / (rows - 1);
  const most = Math.min(corrected(aFreedom), corrected(bFreedom));
  const excess = phiSquared - (aFreedom * bFreedom) / (rows - 1);
  return most > 0 && excess > 0 ? Math.min(1, Math.sqrt(excess / most)) : 0;
}

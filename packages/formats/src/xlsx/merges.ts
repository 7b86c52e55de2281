import type { Scalar } from '@autopipe/core/internal';
import type { Merge, SheetRow } from './workbook.js';

export const isFilled = (cell: SheetRow[number]): boolean =>
  cell !== undefined && (typeof cell !== 'string' || cell.trim() !== '');

export const hasValues = (row: SheetRow): boolean => row.some(isFilled);

/**
 * The rows with each merged cell's value in every place that it covers, as a person sees it. A workbook stores it only
 * in the first. A row with no value of its own stays blank, since it is the lower half of a tall record.
 */
export function fillMerges(rows: readonly SheetRow[], merges: readonly Merge[], width: number): readonly SheetRow[] {
  const filled = [...rows];
  const copies = new Map<number, (Scalar | undefined)[] | undefined>();
  for (const { top, left, bottom, right } of merges) {
    const value = rows.at(top)?.[left];
    for (let row = top; value !== undefined && row <= Math.min(bottom, rows.length - 1); row++) {
      if (!copies.has(row)) copies.set(row, hasValues(rows[row]) ? [...rows[row]] : undefined);
      const copy = copies.get(row);
      if (!copy) continue;
      for (let column = left; column <= Math.min(right, width - 1); column++) copy[column] = value;
      filled[row] = copy;
    }
  }
  return filled;
}

// The values in Spark's tables.
import * as z from 'zod';

/** Far more coefficients than any model has: a larger size is damage, and must not be allocated. */
const MAX_CELLS = 2 ** 28;

/** `z.number()` refuses NaN and the infinities. */
export const double = z.custom<number>((value) => typeof value === 'number', 'Expected a number');
export const count = z.int().min(0).max(MAX_CELLS);

const listOf = <T>(item: z.ZodType<T>): z.ZodType<T[]> =>
  z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);

export const doubles = listOf(double);

const SPARSE = 0;

export const vector = z
  .object({ type: z.int(), size: count.nullish(), indices: listOf(count), values: doubles })
  .refine(
    ({ type, size, indices, values }) =>
      type !== SPARSE || (indices.length === values.length && indices.every((index) => index < (size ?? 0))),
    'Its indices do not fit its size',
  )
  .transform(({ type, size, indices, values }) => {
    if (type !== SPARSE) return Float64Array.from(values);
    const dense = new Float64Array(size ?? 0);
    indices.forEach((index, at) => (dense[index] = values[at]));
    return dense;
  });

/** Gives the cells row by row. Spark stores them column by column, unless the matrix is transposed. */
export const matrix = z
  .object({
    type: z.int(),
    numRows: count,
    numCols: count,
    colPtrs: listOf(count),
    rowIndices: listOf(count),
    values: doubles,
    isTransposed: z.boolean(),
  })
  .refine(({ type, numRows, numCols, colPtrs, rowIndices, values, isTransposed }) => {
    if (type !== SPARSE) return values.length === numRows * numCols;
    const [lines, length] = isTransposed ? [numRows, numCols] : [numCols, numRows];
    const fits = colPtrs.length === lines + 1 && colPtrs.every((start) => start <= values.length);
    return (
      fits &&
      lines * length <= MAX_CELLS &&
      rowIndices.length === values.length &&
      rowIndices.every((index) => index < length)
    );
  }, 'Its values do not fit its size')
  .transform(({ type, numRows, numCols, colPtrs, rowIndices, values, isTransposed }) => {
    const cells = new Float64Array(numRows * numCols);
    const [lines, length] = isTransposed ? [numRows, numCols] : [numCols, numRows];
    for (let line = 0; line < lines; line++) {
      const [start, end] = type === SPARSE ? [colPtrs[line], colPtrs[line + 1]] : [line * length, (line + 1) * length];
      for (let at = start; at < end; at++) {
        const along = type === SPARSE ? rowIndices[at] : at - start;
        cells[isTransposed ? line * numCols + along : along * numCols + line] = values[at];
      }
    }
    return cells;
  });

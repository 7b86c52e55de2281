import type { Column, StringColumn } from '@autopipe/core';
import { isValid, stringColumn, textAt } from '@autopipe/core/internal';

/** Distinct texts with how often each occurs, which may be never. */
export interface TextCounts {
  readonly texts: readonly string[];
  readonly counts: Float64Array;
}

export const asText = (column: Column): StringColumn =>
  column.type === 'string'
    ? column
    : stringColumn(Array.from({ length: column.length }, (_, row) => textAt(column, row)));

export function countTexts(column: Column): TextCounts {
  const { values, validity, dictionary, length } = asText(column);
  const counts = new Float64Array(dictionary.length);
  for (let row = 0; row < length; row++) if (isValid(validity, row)) counts[values[row]]++;
  return { texts: dictionary, counts };
}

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

function countAll(codes: Int32Array, counts: Float64Array): void {
  for (let row = 0; row < codes.length; row++) counts[codes[row]]++;
}

function countPresent(codes: Int32Array, validity: Uint8Array, counts: Float64Array): void {
  for (let row = 0; row < codes.length; row++) if (isValid(validity, row)) counts[codes[row]]++;
}

export function countTexts(column: Column): TextCounts {
  const { values, validity, dictionary } = asText(column);
  const counts = new Float64Array(dictionary.length);
  if (validity) countPresent(values, validity, counts);
  else countAll(values, counts);
  return { texts: dictionary, counts };
}

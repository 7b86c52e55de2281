// How columns and predictions are read for drift, the same way for the baseline and for new data.
import type { Column, DataType, Frame, ModelOutput, VectorColumn } from '@autopipe/core';
import { isQuantity, isValid, MS_PER_DAY, textAt, toDoubles, vectorAt } from '@autopipe/core/internal';
import { countNumbers } from '../counting/numbers.js';
import { countTexts, type TextCounts } from '../counting/texts.js';
import type { ColumnBaseline } from './baseline.js';

export function driftKind(type: DataType): ColumnBaseline['kind'] {
  if (type === 'string' || type === 'boolean') return 'categorical';
  return type === 'date' || type === 'timestamp' ? 'temporal' : 'numeric';
}

function lengthAt(column: VectorColumn, row: number): number {
  const stored: Iterable<number> =
    column.layout === 'sparse'
      ? column.values.subarray(column.offsets[row], column.offsets[row + 1])
      : vectorAt(column, row);
  let squares = 0;
  for (const value of stored) squares += value * value;
  return Math.sqrt(squares);
}

/** Dates are milliseconds, a vector is its length, any other value is 0, and a gap is NaN. */
export function numberAt(column: Column, row: number): number {
  if (!isValid(column.validity, row)) return NaN;
  if (column.type === 'vector') return lengthAt(column, row);
  if (!isQuantity(column)) return 0;
  const value = Number(column.values[row]);
  return column.type === 'date' ? value * MS_PER_DAY : column.type === 'timestamp' ? value / 1000 : value;
}

export function numbersOf(column: Column): Float64Array {
  if (isQuantity(column) && driftKind(column.type) === 'numeric') return toDoubles(column);
  return new Float64Array(column.length).map((_, row) => numberAt(column, row));
}

export function levelsOf(column: Column): TextCounts {
  if (column.type !== 'boolean') return countTexts(column);
  const { values, counts } = countNumbers(column);
  return { texts: Array.from(values, (value) => String(value !== 0)), counts };
}

/** A model's predictions: numbers or class indices, NaN for a skipped row, and one array of probabilities a class. */
export interface Predictions {
  readonly prediction: Float64Array;
  readonly probabilities?: readonly Float64Array[];
}

/** Reads the columns that `model.score` adds. */
export function predictionsIn(scored: Frame, { classes }: ModelOutput): Predictions {
  const column = scored.column('prediction');
  if (!classes) return { prediction: numbersOf(column) };
  const indices = new Map<string | null, number>(classes.map((name, at) => [name, at]));
  const prediction = new Float64Array(column.length).map((_, row) => indices.get(textAt(column, row)) ?? NaN);
  const names = classes.map((name) => `probability_${name}`);
  if (!names.every((name) => scored.has(name))) return { prediction };
  return { prediction, probabilities: names.map((name) => numbersOf(scored.column(name))) };
}

export function classCounts(prediction: Float64Array, classes: readonly string[]): TextCounts {
  const counts = new Float64Array(classes.length);
  for (const index of prediction) if (index >= 0) counts[index]++;
  return { texts: classes, counts };
}

/** The probability that is watched: the second of two classes, or the largest of more. */
export function watchedProbability(probabilities: readonly Float64Array[]): Float64Array {
  if (probabilities.length === 2) return probabilities[1];
  const largest = probabilities[0].slice();
  for (const values of probabilities) {
    for (let row = 0; row < values.length; row++) largest[row] = Math.max(largest[row], values[row]);
  }
  return largest;
}

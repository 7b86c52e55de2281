// What Spark answered for a model and a table, and how ours is compared with it.
import type { Frame, Model } from '@autopipe/core';
import { cellAt } from '@autopipe/core/internal';
import { expect } from 'vitest';

export interface Answer {
  /** The columns that Spark added. A number that JSON lacks is `{ number }`. */
  readonly columns: { name: string; type: string; values: unknown[] }[];
  /** Whether the table's own columns came first, unchanged. */
  readonly kept: boolean;
  readonly error?: string;
}

const plain = (value: unknown): unknown =>
  Array.isArray(value) || value instanceof Float64Array
    ? Array.from(value, plain)
    : typeof value === 'bigint'
      ? Number(value)
      : typeof value === 'object' && value !== null && 'number' in value
        ? Number(value.number)
        : value;

/** To 1e-9, or above 1 to that share. */
function agrees(a: unknown, b: unknown): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((one, at) => agrees(one, b[at]));
  if (typeof a !== 'number' || typeof b !== 'number' || !Number.isFinite(a + b)) return Object.is(a, b);
  return Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(b));
}

function expectValues(name: string, ours: unknown[], spark: unknown[]): void {
  expect(ours.length, name).toBe(spark.length);
  expect(ours.length, name).toBeGreaterThan(0);
  const pairs = ours.map((value, row) => ({ row, ours: plain(value), spark: plain(spark[row]) }));
  expect(pairs.filter((pair) => !agrees(pair.ours, pair.spark)).slice(0, 3), name).toEqual([]);
}

export function expectColumns(frame: Frame, { columns, error }: Answer): void {
  expect(error).toBeUndefined();
  expect(columns.length).toBeGreaterThan(0);
  for (const { name, values } of columns) {
    expectValues(
      name,
      Array.from({ length: frame.numRows }, (_, row) => cellAt(frame.column(name), row)),
      values,
    );
  }
}

/** Every column of every stage in a batch, and the predictions again row by row, with no label in sight. */
export function expectImported(model: Model, table: Frame, answer: Answer): void {
  expectColumns(model.transform(table), answer);
  const { output, inputs } = model;
  if (!output) return;
  const sparkValues = (name?: string): unknown[] => answer.columns.find((column) => column.name === name)!.values;
  const predictions = table
    .select(...inputs.map(({ name }) => name))
    .toRows()
    .map((row) => model.predict(row))
    .filter(({ prediction }) => prediction !== null);
  const { classes } = output;
  const indices = predictions.map(({ prediction }) => (classes ? classes.indexOf(String(prediction)) : prediction));
  expectValues('prediction by row', indices, sparkValues(output.predictionCol));
  if (!classes) return;
  const shares = predictions.map(({ probabilities }) => classes.map((name) => probabilities![name]));
  expectValues('probability by row', shares, sparkValues(output.probabilityCol));
}

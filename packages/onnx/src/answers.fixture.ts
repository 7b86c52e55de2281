// Compares our scores with what ONNX Runtime answered in interop/onnx.
import { createHash } from 'node:crypto';
import type { Frame, Model } from '@autopipe/core';
import { version } from '@autopipe/core/internal';
import { expect } from 'vitest';

type Cell = number | string | boolean;

export interface Answer {
  readonly error?: string;
  readonly domains: string[];
  readonly inputs: Record<string, [type: string, rows: string, width: number]>;
  /** By row. A number that JSON lacks is text. */
  readonly outputs: Record<string, Cell[][]>;
}

/** A table's values as a user would feed them, with dates as text. */
export function rawColumns(table: Frame): Record<string, unknown[]> {
  const raw = (value: unknown): unknown => {
    if (value instanceof Date) return value.toISOString();
    if (value instanceof Float64Array) return [...value];
    return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
  };
  return Object.fromEntries(table.names.map((name) => [name, table.values(name).map(raw)]));
}

/** Far inside the promised 1e-4. Our networks, and ONNX's sums of a classifier's trees, are float32. */
const FLOAT32_TOLERANCE = 1e-5;

export function expectNumbers(actual: readonly Cell[], expected: readonly unknown[], tolerance = 1e-9): void {
  expect(actual).toHaveLength(expected.length);
  const misses = expected.flatMap((wanted, row) => {
    const ours = Number(wanted ?? NaN);
    const theirs = Number(actual[row]);
    const isClose = Object.is(ours, theirs) || Math.abs(ours - theirs) <= tolerance * Math.max(1, Math.abs(ours));
    return isClose && Number.isFinite(ours) === Number.isFinite(theirs) ? [] : [{ row, ours, theirs }];
  });
  expect(misses.slice(0, 5)).toEqual([]);
}

export function expectScores(model: Model, table: Frame, { error, outputs }: Answer, interval?: number): void {
  expect(error).toBeUndefined();
  const scored = model.score(table, { interval });
  const isNeural = model.data.stages.some(({ kind }) => kind.startsWith('Neural'));
  const classes = model.output?.classes;
  if (!classes) {
    const names = ['prediction', ...(interval ? ['prediction_low', 'prediction_high'] : [])];
    expect(Object.keys(outputs)).toEqual(names);
    for (const name of names)
      expectNumbers(outputs[name].flat(), scored.values(name), isNeural ? FLOAT32_TOLERANCE : undefined);
    return;
  }
  expect(Object.keys(outputs)).toEqual(['prediction', 'probabilities']);
  const predicted = outputs.prediction.map(([value]) => (value === '' || value === 'NaN' ? null : value));
  expect(predicted).toEqual(scored.values('prediction'));
  classes.forEach((name, at) => {
    const theirs = outputs.probabilities.map((row) => row[at]);
    expectNumbers(theirs, scored.values(`probability_${name}`), FLOAT32_TOLERANCE);
  });
}

/** A hash of an ONNX file that a new release number does not change. */
export function fingerprint(bytes: Uint8Array): string {
  const file = Buffer.from(bytes);
  return createHash('sha256')
    .update(file.subarray(file.indexOf(version) + version.length))
    .digest('hex');
}

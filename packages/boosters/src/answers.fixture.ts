// Compares us with what interop/boosters/train_boosters.py recorded of the libraries.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { contributions } from '@autopipe/auto';
import { Frame, Model, featureStages } from '@autopipe/core';
import { treeStages } from '@autopipe/learn';
import { expect } from 'vitest';
import type { BoosterOptions } from './booster.js';
import { readBoosterModel } from './read.js';

type Cells = Record<string, unknown[]>;

export interface Answers {
  readonly tables: Record<string, Cells>;
  readonly cases: Record<
    string,
    {
      files: string[];
      table: string;
      added: Cells;
      predictions: number[][];
      shap: number[][][];
      options?: BoosterOptions;
    }
  >;
  /** By file: what the refusal must name. */
  readonly refused: Record<string, string>;
}

export const readAnswers = (folder: string): Answers => JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'));

export function rowsOf({ tables, cases }: Answers, name: string): Record<string, unknown>[] {
  const { table, added } = cases[name];
  const columns = Object.entries(tables[table]).map(
    ([column, cells]) => [column, [...cells, ...added[column]]] as const,
  );
  return columns[0][1].map((_, row) => Object.fromEntries(columns.map(([column, cells]) => [column, cells[row]])));
}

const TOLERANCE = 1e-6;
/** XGBoost works out its SHAP values in float32, over paths whose terms cancel. */
const FLOAT32_SHAP_TOLERANCE = 2e-5;

/** The largest difference, as a share of the expected value where that is above `unit`. */
function largestError(actual: number[], expected: number[], unit = 1): number {
  expect(actual).toHaveLength(expected.length);
  const errors = expected.map((value, at) => Math.abs(actual[at] - value) / Math.max(unit, Math.abs(value)));
  return errors.reduce((most, error) => Math.max(most, error));
}

function expectPredictions(model: Model, rows: object[], expected: number[][]): void {
  // For two classes, a library gives only the second's probability.
  const wanted = model.output?.classes?.slice(-expected[0].length);
  const scored = model.score(Frame.fromRows(rows)).toRows();
  const inBatch = scored.flatMap((row) => wanted?.map((name) => row[`probability_${name}`]) ?? [row.prediction]);
  const predicted = rows.map((row) => model.predict(row));
  const byRow = predicted.flatMap((row) => wanted?.map((name) => row.probabilities![name]) ?? [row.prediction]);
  expect(largestError(inBatch as number[], expected.flat())).toBeLessThan(TOLERANCE);
  expect(largestError(byRow as number[], expected.flat())).toBeLessThan(TOLERANCE);
}

function expectContributions(model: Model, rows: object[], shap: number[][][], tolerance: number): void {
  const frame = Frame.fromRows(rows).take(Int32Array.from(shap.keys()));
  const columns = [...model.inputs.map(({ name }) => `contribution_${name}`), 'base'];
  // Two sums under a softmax are explained as their difference, the log odds.
  const outputs = shap.map((row) => (row.length === 2 ? [row[1].map((value, at) => value - row[0][at])] : row));
  outputs[0].forEach((_, output) => {
    const explained = contributions(model, frame, outputs[0].length > 1 ? { class: String(output) } : {}).toRows();
    const actual = explained.flatMap((row) => columns.map((name) => row[name] as number));
    const expected = outputs.flatMap((row) => row[output]);
    const largest = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
    expect(largestError(actual, expected, largest)).toBeLessThan(tolerance);
  });
}

/** Each of a case's files, once saved as ours and opened again, must predict and explain as the library did. */
export function expectAgreement(folder: string, answers: Answers, name: string): void {
  const { files, predictions, shap, options } = answers.cases[name];
  const rows = rowsOf(answers, name);
  for (const file of files) {
    const saved = readBoosterModel(readFileSync(join(folder, file)), options).toBytes();
    const model = Model.fromBytes(saved, [...featureStages, ...treeStages]);
    expectPredictions(model, rows, predictions);
    expectContributions(model, rows, shap, name.startsWith('xgboost') ? FLOAT32_SHAP_TOLERANCE : TOLERANCE);
  }
}

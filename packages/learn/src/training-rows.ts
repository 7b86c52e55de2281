// The labels and weights that a learner is fitted to, and the rows held back for early stopping.
import { AutopipeError, isValid, type DoubleColumn, type FitContext, type Input } from '@autopipe/core';
import { deriveSeed, quote, seededRandom } from '@autopipe/core/internal';
import { checkTrainingRows, type TrainingInputs } from './contract.js';

export interface StoppingInputs extends TrainingInputs {
  readonly validation?: Input<DoubleColumn>;
}

export interface TrainingRows {
  readonly labels: Float64Array;
  /** Divided by `weightUnit`, their mean, so that their scale has no effect. A held row's is 0. Absent if all are 1. */
  readonly weights: Float64Array | undefined;
  readonly weightUnit: number;
  readonly maxWeight: number;
  readonly heldRows: Int32Array;
  readonly heldWeights: Float64Array;
}

function markedRows({ name, values }: Input<DoubleColumn>): number[] {
  const rows: number[] = [];
  values.forEach((value, row) => {
    if (value === 1) rows.push(row);
    else if (value !== 0) {
      throw new AutopipeError('bad-value', `Training row ${row + 1} of ${quote(name)} must be true or false.`, {
        row: row + 1,
        column: name,
      });
    }
  });
  return rows;
}

/** Draws the same share of each class, and never a class's last row. Regression has one class. */
function drawnRows(labels: Float64Array, classes: number, fraction: number, seed: number): number[] {
  const random = seededRandom(deriveSeed(seed, -2));
  const classOf = (row: number): number => (classes > 0 ? labels[row] : 0);
  const left = new Int32Array(Math.max(1, classes));
  for (let row = 0; row < labels.length; row++) left[classOf(row)]++;
  const wanted = left.map((count) => Math.min(count - 1, Math.round(fraction * count)));
  const rows: number[] = [];
  for (let row = 0; row < labels.length; row++) {
    if (random.next() * left[classOf(row)]-- >= wanted[classOf(row)]) continue;
    wanted[classOf(row)]--;
    rows.push(row);
  }
  return rows;
}

function checkVectors({ name, length, validity }: StoppingInputs['features']): void {
  for (let row = 0; validity && row < length; row++) {
    if (isValid(validity, row)) continue;
    throw new AutopipeError('bad-value', `Training row ${row + 1} of ${quote(name)} is missing.`, {
      row: row + 1,
      column: name,
    });
  }
}

export function trainingRows(
  inputs: StoppingInputs,
  classes: number,
  seed: number,
  validationFraction?: number,
): TrainingRows {
  checkTrainingRows(inputs);
  checkVectors(inputs.features);
  const { label, weight, validation } = inputs;
  const labels = label.values;
  let marked: number[] = [];
  if (validation) marked = markedRows(validation);
  else if (validationFraction) marked = drawnRows(labels, classes, validationFraction, seed);
  const heldRows = Int32Array.from(marked.filter((row) => !weight || weight.values[row] > 0));
  const heldWeights = Float64Array.from(heldRows, (row) => weight?.values[row] ?? 1);
  if (!weight && marked.length === 0)
    return { labels, weights: undefined, weightUnit: 1, maxWeight: 1, heldRows, heldWeights };

  const weights = weight ? weight.values.slice() : new Float64Array(labels.length).fill(1);
  for (const row of heldRows) weights[row] = 0;
  let total = 0;
  let count = 0;
  let most = 0;
  for (let row = 0; row < weights.length; row++) {
    total += weights[row];
    if (weights[row] > 0) count++;
    if (weights[row] > most) most = weights[row];
  }
  if (count === 0)
    throw new AutopipeError('no-rows', 'Every row is held back for validation, so there are none to train on.', {
      column: validation?.name,
    });
  const weightUnit = total / count;
  for (let row = 0; row < weights.length; row++) weights[row] /= weightUnit;
  return { labels, weights, weightUnit, maxWeight: most / weightUnit, heldRows, heldWeights };
}

interface StoppingParams {
  readonly validationIndicatorCol?: string;
  readonly validationFraction?: number;
  readonly patience?: number;
  readonly seed?: number;
}

/** The rows of a learner that can stop early. */
export function stoppingRows(
  inputs: StoppingInputs,
  classes: number,
  p: StoppingParams,
  context: FitContext,
): TrainingRows {
  const { validationIndicatorCol, validationFraction, patience } = p;
  if (validationIndicatorCol !== undefined && validationFraction !== undefined) {
    throw new AutopipeError('bad-param', 'Give validationIndicatorCol or validationFraction, not both.', {
      param: 'validationFraction',
    });
  }
  if (patience !== undefined && (validationIndicatorCol ?? validationFraction) === undefined) {
    throw new AutopipeError(
      'bad-param',
      'patience needs rows to stop on: give validationFraction or validationIndicatorCol.',
      { param: 'patience' },
    );
  }
  const rows = trainingRows(inputs, classes, p.seed ?? context.seed, validationFraction);
  if (rows.heldRows.length === 0 && (validationIndicatorCol ?? validationFraction) !== undefined) {
    context.warn({
      code: 'no-validation-rows',
      message: 'There are no validation rows, so training cannot stop early.',
    });
  }
  return rows;
}

// What pipelines predict for rows that they were not fitted on.
import type { FitOptions, Frame, Pipeline } from '@autopipe/core';
import { assembleModel, describeInputs, dryRun, placeStages, rowsWhere, takeInts } from '@autopipe/core/internal';
import { doublesOf, slotsOf, weightsOf } from '../evaluation/columns.js';
import type { Split } from '../folds/splits.js';
import { takeScored, type Scored } from '../metrics/scored.js';
import type { Scoring } from '../metrics/scoring.js';
import { interner } from './candidates.js';
import { leftOutOf, type Fold, type LeftOut } from './fold.js';
import { runTrials } from './run.js';

export interface FoldPredictions {
  readonly scored: Scored;
  /** Where `scored` holds only some of the fold's rows: the score on all. */
  readonly score?: number;
  /** The names of the classes, in the order of this fold's fit, where they are known. */
  readonly classes?: readonly string[];
  /** The rows' numbers in the table, where they are known. */
  readonly rows?: Int32Array;
}

export type ValidatedFold = FoldPredictions & LeftOut;

export interface OutOfFoldOptions extends FitOptions {
  readonly weightCol?: string;
  /** Of a longer fold, only about this many rows are kept, evenly spread. */
  readonly maxRows?: number;
  /** What such a fold is scored by before that. */
  readonly scoring?: Scoring;
}

/** Every `step`-th row, if it has a label and a prediction. */
function scoredRows(label: Float64Array, prediction: Float64Array, step: number): Int32Array {
  const rows = new Int32Array(Math.ceil(label.length / step));
  let count = 0;
  for (let row = 0; row < label.length; row += step)
    if (!Number.isNaN(label[row] + prediction[row])) rows[count++] = row;
  return rows.subarray(0, count);
}

/** By pipeline and then by fold. The pipelines may differ only in their params, and must end in a learner. */
export async function predictOutOfFold(
  pipelines: readonly Pipeline[],
  frame: Frame,
  splits: readonly Split[],
  { weightCol, maxRows = Infinity, scoring, ...options }: OutOfFoldOptions,
): Promise<ValidatedFold[][]> {
  const shared = interner();
  const candidates = pipelines.map(({ stages }) => dryRun(placeStages(stages), frame.schema).stages.map(shared));
  const fields = describeInputs(frame);
  const learner = candidates[0].findLast(({ definition }) => definition.predicts !== undefined);
  const labelCol = String(learner?.params.labelCol);

  function predictionsOf({ fitted, validation }: Fold): FoldPredictions {
    const { output } = assembleModel({ stages: fitted, fields, target: pipelines[0].target });
    const rows = validation.frame;
    if (!output || rows.numRows === 0) return { scored: { label: new Float64Array(), prediction: new Float64Array() } };
    const { predictionCol, probabilityCol, classes } = output;
    const label = doublesOf(rows, output.labelCol);
    const prediction = doublesOf(rows, predictionCol);
    const probability = probabilityCol === undefined ? undefined : slotsOf(rows, probabilityCol);
    const all = { label, prediction, probability, weight: weightsOf(rows, weightCol) };
    const step = Math.ceil(rows.numRows / maxRows) || 1;
    const kept = scoredRows(label, prediction, step);
    return {
      scored: takeScored(all, kept),
      score: step > 1 ? scoring?.measure(all) : undefined,
      classes,
      rows: validation.origins ? takeInts(validation.origins, kept) : kept,
    };
  }

  const measured = weightCol === undefined ? [labelCol] : [labelCol, weightCol];
  const measure = (fold: Fold): ValidatedFold => ({ ...predictionsOf(fold), ...leftOutOf(fold) });
  const { results } = await runTrials({ candidates, frame, splits, labelCol, measured, measure }, options);
  return results;
}

function joined(parts: readonly (Float64Array | undefined)[]): Float64Array {
  const values = new Float64Array(parts.reduce((sum, part) => sum + (part?.length ?? 0), 0));
  let at = 0;
  for (const part of parts) {
    values.set(part ?? [], at);
    at += part?.length ?? 0;
  }
  return values;
}

/** The same predictions with the classes numbered as in `classes`. An indexer goes by frequency, so folds may differ. */
export function inClassOrder(
  { scored, classes: own }: FoldPredictions,
  classes: readonly string[] | undefined,
): Scored {
  if (!own || !classes) return scored;
  const places = own.map((name) => classes.indexOf(name));
  const renumber = (values: Float64Array): Float64Array => values.map((index) => places[index] ?? -1);
  const { label, prediction, probability } = scored;
  const moved = {
    ...scored,
    label: renumber(label),
    prediction: prediction && renumber(prediction),
    probability: probability && classes.map((name) => probability[own.indexOf(name)] ?? new Float64Array(label.length)),
  };
  return takeScored(
    moved,
    rowsWhere(label.length, (row) => moved.label[row] >= 0),
  );
}

/** Several folds' predictions as one. */
export function pooled(folds: readonly Scored[]): Scored {
  const filled = folds.filter(({ label }) => label.length > 0);
  const first = filled.at(0);
  return {
    label: joined(filled.map(({ label }) => label)),
    prediction: first?.prediction && joined(filled.map(({ prediction }) => prediction)),
    probability: first?.probability?.map((_, k) =>
      joined(filled.map(({ label, probability }) => probability?.[k] ?? label.map(() => 0))),
    ),
    weight: first?.weight && joined(filled.map(({ weight }) => weight)),
  };
}

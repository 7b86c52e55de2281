// Conformal calibration: a new row's error, in units of its scale, is like those of rows that the model had not seen.
import type { Frame, Model } from '@autopipe/core';
import { allRows, conform, withRanges } from '@autopipe/core/internal';
import { takeScored, type Scored } from '@autopipe/tuning/internal';
import { sampleRows } from '../columns/sample.js';
import { learnScale } from './scale.js';

/** With fewer errors, not even a 90% range has one beyond each end. */
const FEWEST_ROWS = 19;
/** More rows would move a range's coverage by less than half a percent. */
const MOST_ROWS = 8000;
/** The quantiles of the errors that the model keeps: every half percent. */
const KEPT_SCORES = 201;

/** Predictions for rows that their model was not fitted on, with those rows where they are at hand. */
export interface Unseen {
  readonly scored: Scored;
  readonly frame?: Frame;
}

/** Evenly spaced quantiles, from the least value to the greatest. */
function quantilesOf(values: Float64Array, weight: Float64Array | undefined): Float64Array {
  const order = allRows(values.length).sort((a, b) => values[a] - values[b]);
  const weights = Float64Array.from(order, (row) => weight?.[row] ?? 1);
  const total = weights.reduce((sum, one) => sum + one, 0);
  const count = Math.min(KEPT_SCORES, values.length);
  let at = 0;
  let passed = weights[0];
  return new Float64Array(count).map((_, place) => {
    while (at < order.length - 1 && passed < (total * place) / (count - 1)) passed += weights[++at];
    return values[order[at]];
  });
}

/** Gives a function that adds ranges to any of `models`, which differ only in the rows that they were fitted on. */
export async function calibrate(models: readonly Model[], unseen: Unseen): Promise<(model: Model) => Model> {
  const [{ inputs, output }] = models;
  const rows = sampleRows(unseen.scored.label.length, MOST_ROWS, 0);
  const { label, prediction, weight } = takeScored(unseen.scored, rows);
  if (!output || !prediction || rows.length < FEWEST_ROWS) return (model) => model;

  const shared = inputs.filter(({ name }) =>
    models.every((model) => model.inputs.some((field) => field.name === name)),
  );
  // Longer than any run of underscores that begins an input's name, or the name of a column that the search adds.
  const prefix = '_'.repeat(
    1 + inputs.reduce((most, { name }) => Math.max(most, /^_*/.exec(name)?.[0].length ?? 0), 1),
  );
  const errors = {
    inputs: unseen.frame && conform(unseen.frame.take(rows), shared).frame,
    prediction,
    error: label.map((actual, row) => Math.abs(actual - prediction[row])),
  };
  const { stages, scaleCol, values } = await learnScale(
    errors,
    output.predictionCol,
    (what) => `${prefix}range:${what}`,
  );
  const scores = quantilesOf(
    label.map((actual, row) => (actual - prediction[row]) / values[row]),
    weight,
  );
  // A target that was never negative is taken to be an amount.
  const floor = unseen.scored.label.every((actual) => actual >= 0) ? { min: 0 } : {};
  return (model) =>
    withRanges(model, { stages, ...(scaleCol !== undefined && { scaleCol }), scores, rows: rows.length, ...floor });
}

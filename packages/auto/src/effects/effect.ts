// Partial dependence (Friedman, 2001): set a column to one value in every row, and average the predictions.
import type { Frame, Model } from '@autopipe/core';
import { takeColumn, toDoubles, type QuantityColumn } from '@autopipe/core/internal';
import type { Input } from './inputs.js';
import { effectInWords, swingOf } from './sentence.js';
import { viewsOf, type Setting, type View } from './settings.js';
import type { Effect, EffectPoint } from './types.js';

/** The rows that predictions are averaged over: the model's inputs, and each row's weight. */
export interface Background {
  readonly frame: Frame;
  readonly weight?: Float64Array;
}

/** Of many words, those with the highest and the lowest predictions are shown. */
const SHOWN_AT_EACH_END = 5;
/** A curve says more than a list of values, so the list must show this many times its swing to replace it. */
const CLEARER = 2;
const STORED_DIGITS = 7;
/** Bounds the memory for a wide table. */
const CELLS_PER_BATCH = 2 ** 17;

/** Rows that the model skips have no prediction, and do not count. */
function meanOf(values: Float64Array, weight?: Float64Array): number {
  let total = 0;
  let weights = 0;
  for (let row = 0; row < values.length; row++) {
    if (Number.isNaN(values[row])) continue;
    total += values[row] * (weight?.[row] ?? 1);
    weights += weight?.[row] ?? 1;
  }
  return Number((total / weights).toPrecision(STORED_DIGITS));
}

/**
 * With the input at each setting: the mean prediction, or each class's mean probability. A classifier without
 * probabilities gives none. The settings are scored together, since starting a batch costs as much as many rows.
 */
function meanPredictions(model: Model, name: string, batch: readonly Setting[], background: Background): number[][] {
  const { frame, weight } = background;
  const rows = frame.numRows;
  const frameRows = new Int32Array(batch.length * rows);
  const sourceRows = new Int32Array(frameRows.length);
  for (let at = 0; at < frameRows.length; at++) {
    const { donors } = batch[Math.floor(at / rows)];
    frameRows[at] = at % rows;
    sourceRows[at] = donors[Math.floor((frameRows[at] * donors.length) / rows)];
  }
  const varied = frame.take(frameRows).withColumn(name, takeColumn(batch[0].source, sourceRows));
  const added = model.score(varied).data.slice(frame.names.length);
  const outputs = model.output?.classes ? added.slice(1) : added.slice(0, 1);
  const predictions = outputs.map(([, column]) => toDoubles(column as QuantityColumn));
  return batch.map((_, at) => predictions.map((values) => meanOf(values.subarray(at * rows, (at + 1) * rows), weight)));
}

/** Runs of settings that have one source. */
function batchesOf(settings: readonly Setting[], { frame }: Background): Setting[][] {
  const width = frame.data.reduce((sum, [, column]) => sum + (column.type === 'vector' ? column.size : 1), 0);
  const most = CELLS_PER_BATCH / width / frame.numRows;
  const batches: Setting[][] = [];
  for (const setting of settings) {
    const last = batches.at(-1);
    if (last?.[0].source === setting.source && last.length < most) last.push(setting);
    else batches.push([setting]);
  }
  return batches;
}

function ordered(kind: Effect['kind'], points: readonly EffectPoint[]): readonly EffectPoint[] {
  if (kind === 'quantity') return points;
  const falling = points.toSorted((a, b) => b.prediction - a.prediction);
  if (kind === 'values') return falling;
  return falling.filter((_, at) => at < SHOWN_AT_EACH_END || at >= falling.length - SHOWN_AT_EACH_END);
}

/** `undefined` when the view has under two values, or none of them moves the prediction. */
function effectIn(
  { kind, settings }: View,
  model: Model,
  input: Input,
  background: Background,
): Omit<Effect, 'message'> | undefined {
  if (settings.length < 2) return undefined;
  const means = batchesOf(settings, background).flatMap((batch) =>
    meanPredictions(model, input.name, batch, background),
  );
  const curves = means[0].map((_, output) =>
    settings
      .map(({ source, donors, ...point }, at) => ({ ...point, prediction: means[at][output] }))
      .filter(({ prediction }) => Number.isFinite(prediction)),
  );
  const swings = curves.map(swingOf);
  const shown = curves.length === 2 ? 1 : swings.indexOf(Math.max(...swings));
  if (!(swings[shown] > 0)) return undefined;
  const name = model.output?.classes?.[shown];
  return { column: input.name, kind, ...(name !== undefined && { class: name }), points: ordered(kind, curves[shown]) };
}

export function effectOf(model: Model, input: Input, background: Background, target: string): Effect | undefined {
  const effects = viewsOf(input).flatMap((view) => effectIn(view, model, input, background) ?? []);
  if (effects.length === 0) return undefined;
  const effect = effects.reduce((kept, later) =>
    swingOf(later.points) > CLEARER * swingOf(kept.points) ? later : kept,
  );
  return { ...effect, message: effectInWords(effect, target) };
}

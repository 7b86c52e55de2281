import type { Frame, Model } from '@autopipe/core';
import { sampleRows } from '../search/arena.js';

const ROWS = 64;
const MAX_PASSES = 12;
const MAX_MILLISECONDS = 30;

/** The time that `model.predict` takes for one of these rows, in the fastest of a few passes. */
export function microsecondsPerRow(model: Model, frame: Frame): number {
  const inputs = frame.select(...model.inputs.map(({ name }) => name));
  const rows = inputs.take(sampleRows(frame.numRows, ROWS, 0)).toRows();
  const scorer = model.scorer();
  const end = performance.now() + MAX_MILLISECONDS;
  let fastest = Infinity;
  for (let pass = 0; pass < MAX_PASSES && (pass < 2 || performance.now() < end); pass++) {
    const started = performance.now();
    for (const row of rows) scorer.predict(row);
    fastest = Math.min(fastest, performance.now() - started);
  }
  return Number(((1000 * fastest) / rows.length).toPrecision(2));
}

import type { Frame, Model } from '@autopipe/core';
import { sampleRows } from '../search/arena.js';

const ROWS = 32;
/** The scorer's loops run several times slower until the engine has compiled them, which takes some thousand rows. */
const MAX_PASSES = 200;
const MAX_MILLISECONDS = 200;

/** The time that `model.predict` takes for one of these rows, in the fastest of as many passes as `seconds` allow. */
export function microsecondsPerRow(model: Model, frame: Frame, seconds = Infinity): number {
  const inputs = frame.select(...model.inputs.map(({ name }) => name));
  const rows = inputs.take(sampleRows(frame.numRows, ROWS, 0)).toRows();
  const scorer = model.scorer();
  const end = performance.now() + Math.min(MAX_MILLISECONDS, 1000 * seconds);
  let fastest = Infinity;
  for (let pass = 0; pass < MAX_PASSES && (pass < 2 || performance.now() < end); pass++) {
    const started = performance.now();
    for (const row of rows) scorer.predict(row);
    fastest = Math.min(fastest, performance.now() - started);
  }
  return Number(((1000 * fastest) / rows.length).toPrecision(2));
}

import type { Frame, Model } from '@autopipe/core';
import { sampleRows } from '../columns/sample.js';
import type { Deadline } from '../search/deadline.js';
import type { TrainReport } from './types.js';

const ROWS = 32;
/** The scorer's loops run several times slower until the engine has compiled them, which takes some thousand rows. */
const MAX_PASSES = 200;
const MAX_MILLISECONDS = 80;
/** Trees get their fast scorer after their first few dozen rows, so a slow model runs on until it has been timed with it. */
const MIN_PASSES = 4;
/** These run however little time is left. */
const SURE_PASSES = 2;
/** Timing the scorer may add only this share to a search's time, or to a single fit's, or take this of a budget's rest. */
const TIMING_SHARE = { search: 0.1, singleFit: 0.01, budget: 0.25 };

/** The time that `model.predict` takes for one of these rows, in the fastest of as many passes as `seconds` allow. */
function microsecondsPerRow(model: Model, frame: Frame, seconds: number): number {
  const inputs = frame.select(...model.inputs.map(({ name }) => name));
  const rows = inputs.take(sampleRows(frame.numRows, ROWS, 0)).toRows();
  const scorer = model.scorer();
  const latest = performance.now() + 1000 * seconds;
  const end = Math.min(performance.now() + MAX_MILLISECONDS, latest);
  let fastest = Infinity;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const limit = pass < MIN_PASSES ? latest : end;
    if (pass >= SURE_PASSES && !(performance.now() < limit)) break;
    const started = performance.now();
    for (const row of rows) scorer.predict(row);
    fastest = Math.min(fastest, performance.now() - started);
  }
  return Number(((1000 * fastest) / rows.length).toPrecision(2));
}

interface Clock {
  readonly elapsed: () => number;
  readonly deadline: Deadline;
  readonly isSingleFit: boolean;
}

export function costOf(model: Model, frame: Frame, { elapsed, deadline, isSingleFit }: Clock): TrainReport['cost'] {
  const share = isSingleFit ? TIMING_SHARE.singleFit : TIMING_SHARE.search;
  const spare = Math.min(TIMING_SHARE.budget * deadline.secondsLeft, share * elapsed());
  const size = { modelBytes: model.toBytes().length, microsecondsPerRow: microsecondsPerRow(model, frame, spare) };
  return { seconds: Math.round(1000 * elapsed()) / 1000, ...size };
}

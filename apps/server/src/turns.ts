import { setImmediate as otherWork } from 'node:timers/promises';
import { AutopipeError } from '@autopipe/sdk/internal';
import { timedOut } from './failures.js';
import type { Limits } from './options.js';

/** How long one request may keep the others waiting. */
export const TURN_MS = 4;

/** Long work, which yields wherever it may be interrupted. */
export type Work<Result> = Generator<undefined, Result, undefined>;

/** Runs work in turns, with other requests in between. Short work is done at once, with no promise. */
export function inTurns<Result>(
  work: Work<Result>,
  limits: Limits,
  isAbandoned: () => boolean,
): Result | Promise<Result> {
  const start = performance.now();
  function turn(from: number): IteratorResult<undefined, Result> {
    let step = work.next();
    while (!step.done && performance.now() - from < TURN_MS) step = work.next();
    return step;
  }
  async function rest(): Promise<Result> {
    for (;;) {
      await otherWork();
      if (isAbandoned()) throw new AutopipeError('abandoned', 'The client left before the answer was ready.');
      if (performance.now() - start > 1000 * limits.timeoutSeconds)
        throw timedOut(limits, 'Send fewer rows at a time.');
      const step = turn(performance.now());
      if (step.done) return step.value;
    }
  }
  const first = turn(start);
  return first.done ? first.value : rest();
}

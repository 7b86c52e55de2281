import { afterEach, expect, test, vi } from 'vitest';
import { atOnce, inTurns, mapSteps } from './event-loop.js';

afterEach(() => vi.restoreAllMocks());

/** Steps that each take a second, by a clock that nothing else moves. */
function slowSteps(onStep: (item: number) => void) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  return mapSteps([1, 2, 3], (item) => {
    now += 1000;
    onStep(item);
    return 10 * item;
  });
}

test('the event loop turns between slow steps', async () => {
  const events: string[] = [];
  const steps = slowSteps((item) => {
    events.push(`step ${item}`);
    setImmediate(() => events.push('turn'));
  });
  expect(await inTurns(steps)).toEqual([10, 20, 30]);
  expect(events).toEqual(['step 1', 'turn', 'step 2', 'turn', 'step 3', 'turn']);
});

test('an abort stops the steps at the next turn', async () => {
  const stop = new AbortController();
  const done: number[] = [];
  const steps = slowSteps((item) => {
    done.push(item);
    stop.abort(new Error('Enough'));
  });
  await expect(inTurns(steps, stop.signal)).rejects.toThrow('Enough');
  expect(done).toEqual([1]);
});

test('the same steps can run at once', () => {
  expect(atOnce(mapSteps([1, 2], (item) => -item))).toEqual([-1, -2]);
});

import { setImmediate as tick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { mapJobs } from './pool.js';

test('jobs keep their order, and no more run at once than are allowed', async () => {
  let running = 0;
  let most = 0;
  async function job(ticks) {
    most = Math.max(most, ++running);
    for (let at = 0; at < ticks; at++) await tick();
    running--;
    return ticks;
  }
  expect(await mapJobs([9, 1, 4, 1, 2], job, 3)).toEqual([9, 1, 4, 1, 2]);
  expect(most).toBe(3);
});

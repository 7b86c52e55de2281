import { expect, test } from 'vitest';
import { Lanes } from './lanes.js';

/** Lanes whose jobs end only when the test says so. */
function setUp(count: number, areEnough = false) {
  const started: string[] = [];
  const ends = new Map<number, { resolve: (result: number) => void; reject: (error: Error) => void }>();
  const runner = (where: string) => (job: number) =>
    new Promise<number>((resolve, reject) => {
      started.push(`${job} ${where}`);
      ends.set(job, { resolve, reject });
    });
  const lanes = new Lanes(runner('here'), { count, areEnough, warm() {}, run: runner('worker') });
  const end = async (job: number, error?: Error) => {
    if (error) ends.get(job)!.reject(error);
    else ends.get(job)!.resolve(10 * job);
    await new Promise(setImmediate);
  };
  return { lanes, started, end };
}

test('a job goes to the first free thread, and results come in order', async () => {
  const { lanes, started, end } = setUp(1);
  lanes.useWorkers();
  for (const job of [1, 2, 3, 4]) lanes.add(job);
  expect(started).toEqual(['1 worker', '2 here']);
  for (const job of [2, 1, 4, 3]) await end(job);
  expect(started.slice(2)).toEqual(['3 here', '4 worker']);
  expect(await Promise.all([1, 2, 3, 4].map(() => lanes.next()))).toEqual([10, 20, 30, 40]);
  expect(lanes.isEmpty).toBe(true);
});

test('jobs stay here until workers are called for, and then go to them alone if they are enough', async () => {
  const { lanes, started, end } = setUp(2, true);
  lanes.add(1);
  expect(lanes.isFull).toBe(true);
  await end(1);
  lanes.useWorkers();
  for (const job of [2, 3, 4]) lanes.add(job);
  expect(started).toEqual(['1 here', '2 worker', '3 worker']);
});

test('a failure waits its turn, and closing drops the jobs that have not started', async () => {
  const { lanes, started, end } = setUp(1);
  lanes.useWorkers();
  for (const job of [1, 2, 3]) lanes.add(job);
  const closed = lanes.close();
  await end(2, new Error('second'));
  await end(1);
  await closed;
  expect(await lanes.next()).toBe(10);
  await expect(lanes.next()).rejects.toThrow('second');
  expect(started).toHaveLength(2);
});

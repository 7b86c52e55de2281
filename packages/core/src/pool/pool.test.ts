import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runOnThreads, share } from '../../dist/threads-node.js';
import { fail, meet } from './fixtures/tasks.js';

const meeting = (size) => ({ arrivals: share(new Int32Array(2)), size });

test('a team runs at the same time over shared memory, even one larger than the machine', async () => {
  const seen = [];
  const ids = await runOnThreads(meet, Array(5).fill(meeting(5)), { onProgress: (done) => seen.push(done) });
  expect(new Set(ids).size).toBe(5);
  expect(seen.sort()).toEqual([1, 2, 3, 4, 5]);
});

test('an error keeps its code across threads, and a crash becomes an error', async () => {
  await expect(runOnThreads(fail, ['throw'])).rejects.toMatchObject({ code: 'bad-value', details: { row: 3 } });
  await expect(runOnThreads(fail, ['exit'])).rejects.toMatchObject({ code: 'worker-failed' });
});

test('an abort ends running and waiting jobs, and the pool goes on', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  const jobs = await Promise.allSettled(Array.from({ length: 4 }, () => runOnThreads(meet, [meeting(2)], options)));
  expect(jobs.map((job) => job.reason.name)).toEqual(Array(4).fill('AbortError'));
  expect(await runOnThreads(meet, [meeting(1)])).toHaveLength(1);
});

test('workers do not keep the process alive', () => {
  const script = `
    import { runOnThreads, share } from '../../dist/threads-node.js';
    import { meet } from './fixtures/tasks.js';
    await runOnThreads(meet, [{ arrivals: share(new Int32Array(2)), size: 1 }]);
    console.log(process.getActiveResourcesInfo().filter((name) => /MessagePort|Timeout/.test(name)).length > 0);`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname });
  expect(String(printed).trim()).toBe('false');
});

import { writeFileSync } from 'node:fs';
import { localTracker, withRun } from '@autopipe/sdk';
import { beforeAll, expect, test } from 'vitest';
import { commandLine } from '../cli.fixture.js';

const { path, run, json } = commandLine({ MLFLOW_TRACKING_URI: '', AUTOPIPE_TRACKING_DIR: '' });
const ids = {};

beforeAll(async () => {
  const rows = Array.from({ length: 60 }, (_, n) => `${(n * 7) % 20},${3 * ((n * 7) % 20) + Math.sin(n)}`);
  writeFileSync(path('line.csv'), ['x,y', ...rows].join('\n'));
  for (const [name, penalty] of Object.entries({ close: 0, shrunk: 50 })) {
    const flags = `--target y --model linear --folds 0 --param regParam=${penalty} --register line --run-name ${name}`;
    ids[name] = (await json(['train', 'line.csv', ...flags.split(' ')])).runId;
  }
});

test('runs are listed, shown and compared, by the starts of their ids', async () => {
  expect((await json(['runs', 'list'])).runs).toMatchObject([
    { id: ids.shrunk },
    { id: ids.close, status: 'FINISHED' },
  ]);
  const [close, shrunk] = [ids.close.slice(0, 8), ids.shrunk.slice(0, 8)];
  const { stdout } = await run(['runs', 'show', close]);
  expect(stdout).toMatch(/line\.csv, 60 rows, hash .*holdout\.rmse.*profile\.json/s);
  expect(stdout).toContain(`runs:/${ids.close}/model`);
  const compared = (await run(['runs', 'compare', close, shrunk])).stdout;
  expect(compared).toMatch(/params\.regParam +0 +50/);
  expect(compared).not.toMatch(/^target/m);
  expect(await run(['runs', 'show', 'nothing'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no run "nothing"'),
  });
});

test('a gate that fails exits 3 and changes nothing, and an alias serves as a model', async () => {
  const promote = (...args) => run(['models', 'promote', 'line', ...args]);
  expect((await promote('1', '--alias', 'best')).code).toBe(0);
  expect(await promote('--alias', 'best', '--gate', 'line.csv')).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('still version 1'),
  });
  expect((await promote('2', '--stage', 'Production')).code).toBe(0);
  expect((await promote('1', '--stage', 'Production', '--gate', 'line.csv', '--metric', 'r2')).code).toBe(0);
  expect((await json(['models', 'list'])).versions).toMatchObject([
    { version: 2, stage: 'Archived', aliases: [] },
    { version: 1, stage: 'Production', aliases: ['best'] },
  ]);
  const { stdout } = await run(['predict', 'models:/line@best', '-'], 'x\n10\n');
  expect(Number(stdout.split(/[,\n]/)[3])).toBeCloseTo(30, 0);
  expect((await promote('1')).code).toBe(2);
});

test('NaN survives --json, and a name cannot steer the terminal', async () => {
  const tracker = localTracker({ folder: path('.autopipe') });
  const id = await withRun(
    { tracker, name: 'red\u001b[31m' },
    async (run) => (await run.logMetrics({ area: NaN }), run.id),
  );
  expect((await json(['runs', 'show', id])).metrics).toEqual({ area: 'NaN' });
  const { stdout } = await run(['runs', 'list']);
  expect(stdout).toContain('area NaN');
  expect(stdout).not.toContain('\u001b');
});

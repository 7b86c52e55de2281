import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { listFiles } from '@autopipe/storage/internal';
import { beforeEach, describe, expect, test } from 'vitest';
import { trackerContract } from '../contract.fixture.js';
import { localTracker, logModel, logParam, withRun } from '../index.js';
import { factorAt, modelTimes } from '../models.fixture.js';
import { scratchTracking } from '../scratch.fixture.js';

let folder;
beforeEach(() => void (folder = scratchTracking()));

describe('contract', () => trackerContract(localTracker));

const built = new URL('../../dist/index.js', import.meta.url).href;
const script = (code) => [
  '--input-type=module',
  '-e',
  `const tracker = (await import('${built}')).localTracker(); ${code}`,
];

test('a run stores our model file and nothing else', async () => {
  const id = await withRun(async (run) => (await logModel(await modelTimes(2)), run.id));
  expect((await listFiles(await localTracker().artifacts(id))).map(({ name }) => name)).toEqual([
    'model/model.autopipe',
  ]);
});

test('processes that write at once lose nothing, and each version has its own number', async () => {
  const id = await withRun(async (run) => (await logModel(await modelTimes(2)), run.id));
  const work = `for (let step = 0; step < 10; step++) {
    await tracker.log('${id}', { metrics: [{ key: 'm', value: 1, step, time: 0 }], tags: { wide: 'x'.repeat(100000) } });
    console.log((await tracker.createVersion('shared', { runId: '${id}', path: 'model' })).version);
  }`;
  const outputs = await Promise.all([1, 2, 3].map(() => promisify(execFile)(process.execPath, script(work))));
  const numbers = outputs.flatMap(({ stdout }) => stdout.trim().split('\n').map(Number));
  expect(numbers.sort((a, b) => a - b)).toEqual(Array.from({ length: 30 }, (_, n) => n + 1));
  expect(await localTracker().metricHistory(id, 'm')).toHaveLength(30);
});

test('a writer killed at work leaves a folder that opens, with whole models only', async () => {
  const bytes = [...(await modelTimes(5)).toBytes()];
  const work = `const runId = await tracker.createRun();
    for (let n = 0; ; n++) {
      await tracker.logModel(runId, 'm' + n, new Uint8Array(${JSON.stringify(bytes)}));
      await tracker.setAlias('loans', 'newest', (await tracker.createVersion('loans', { runId, path: 'm' + n })).version);
      console.log(n);
    }`;
  for (const delay of [0, 7, 19]) {
    const child = spawn(process.execPath, script(work));
    await once(child.stdout, 'data').then(() => sleep(delay));
    child.kill('SIGKILL');
    await once(child, 'exit');
  }
  const tracker = localTracker();
  expect((await tracker.listRuns()).map(({ status }) => status)).toEqual(['KILLED', 'KILLED', 'KILLED']);
  for (const { version } of await tracker.listVersions('loans'))
    expect(await factorAt(tracker, `models:/loans/${version}`)).toBe(5);
  expect(await factorAt(tracker, 'models:/loans@newest')).toBe(5);
});

test('a journal cut at any byte keeps its whole entries, and takes more', async () => {
  const tracker = localTracker();
  const id = await tracker.createRun({ name: 'größe' });
  const file = join(folder, 'runs', id, 'journal.jsonl');
  const start = readFileSync(file).length;
  await tracker.log(id, { params: { a: 'é}' } });
  const whole = readFileSync(file);
  for (let length = 0; length < whole.length; length++) {
    writeFileSync(file, whole.subarray(0, length));
    await tracker.log(id, { tags: { later: 'yes' } });
    const runs = (await tracker.listRuns()).map(({ params, tags }) => [params, tags]);
    expect(runs).toEqual(length < start ? [] : [[{}, { later: 'yes' }]]);
  }
});

test('entries of a kind that this release does not know are passed over, but a newer format is refused', async () => {
  const id = await withRun(async (run) => (await logParam('a', 1), run.id));
  appendFileSync(join(folder, 'runs', id, 'journal.jsonl'), '\n{"type":"note"}');
  expect((await localTracker().getRun(id)).params).toEqual({ a: '1' });
  writeFileSync(join(folder, 'format'), '2\n');
  await expect(localTracker().listRuns()).rejects.toThrow('Upgrade Autopipe');
  await expect(localTracker().createRun()).rejects.toThrow('Upgrade Autopipe');
});

test('reading makes no folder, and a folder that cannot be made is explained', async () => {
  expect(await localTracker({ folder: join(folder, 'none') }).listRuns()).toEqual([]);
  expect(existsSync(join(folder, 'none'))).toBe(false);
  writeFileSync(join(folder, 'file'), '');
  await expect(localTracker({ folder: join(folder, 'file', 'x') }).createRun()).rejects.toThrow(
    'AUTOPIPE_TRACKING_DIR',
  );
});

test('a folder in format 1 opens', async () => {
  const tracker = localTracker({ folder: join(import.meta.dirname, 'fixtures', 'format-1') });
  const [second, first] = await tracker.listRuns();
  expect(first).toMatchObject({
    name: 'first',
    experiment: 'loans',
    status: 'FINISHED',
    params: { factor: '2' },
    metrics: { loss: 0.25, undefinedArea: NaN },
    datasets: [{ uri: 's3://lake/loans', hash: 'abc', version: '7', rows: 1, schema: [{ name: 'x', type: 'double' }] }],
  });
  expect(second).toMatchObject({ status: 'FAILED', tags: { 'autopipe.error': 'on purpose' } });
  expect(await tracker.listRuns({ parentId: first.id })).toMatchObject([{ name: 'child' }]);
  expect(await factorAt(tracker, 'models:/loans@champion')).toBe(2);
  expect(await factorAt(tracker, 'models:/loans/Production')).toBe(3);
});

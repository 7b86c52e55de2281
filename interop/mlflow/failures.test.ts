// The command, against a server that refuses and disks that fail.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { loadModel, localTracker } from '@autopipe/sdk';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';
import { commandIn, eventually, examplePath } from '../tools/command.js';
import { scratchFolder } from '../tools/processes.js';

const BIN = join(import.meta.dirname, '../../apps/cli/bin/autopipe.js');
const RIDES = examplePath('rides.csv');
const QUICKLY = ['--target', 'price', '--model', 'linear', '--folds', '0', '--threads', '1'];
const NOBODY = 65_534;

let folder;
beforeEach(() => {
  const scratch = scratchFolder();
  folder = scratch.path;
  return scratch.remove;
});
const run = (args, env = {}) => commandIn(folder).start(args, { AUTOPIPE_TRACKING_DIR: 'runs', ...env }).done;
const runs = () => localTracker({ folder: join(folder, 'runs') }).listRuns();

test('a registration that the server answers with 401 exits 1 and names no version, and loses nothing', async () => {
  const env = { MLFLOW_TRACKING_URI: (await scriptedServer(() => [401])).uri };
  const trained = await run(['train', RIDES, ...QUICKLY, '--register', 'rides', '--json'], env);
  const registered = await run(['models', 'register', 'rides', 'price.autopipe'], env);
  for (const { code, stdout, stderr } of [trained, registered]) {
    expect([code, stderr]).toEqual([1, expect.stringMatching(/error \(not-registered\).*401.*runs push/)]);
    expect(stdout + stderr).not.toContain('models:/');
  }
  expect(JSON.parse(trained.stdout).holdout.rmse).toBeGreaterThan(0);
  expect((await loadModel(join(folder, 'price.autopipe'))).target.name).toBe('price');
  expect(await runs()).toMatchObject([1, 2].map(() => ({ status: 'FINISHED', models: ['model'] })));
});

test('a place that cannot be written is refused before any data is read', async () => {
  writeFileSync(join(folder, 'file'), '');
  for (const flags of [
    ['--out', 'file/model.autopipe'],
    ['--html', '.'],
  ]) {
    const { code, stderr } = await run(['train', 'absent.csv', ...QUICKLY, ...flags]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('Cannot write')]);
  }
  expect((await run(['train', RIDES, ...QUICKLY, '--out', 'same', '--html', './same'])).code).toBe(2);
  expect(await runs()).toEqual([]);
});

test('a read-only folder and a disk with no room have their own codes', () => {
  const train = [BIN, 'train', RIDES, ...QUICKLY];
  chmodSync(folder, 0o555);
  // Root may write anywhere, so it becomes another user once it has loaded what it needs.
  const script = `import { trainTable } from '@autopipe/sdk';
    if (process.getuid() === 0) process.setuid(${NOBODY});
    await trainTable('absent.csv', { target: 'price', out: process.argv[1] }).catch(({ code }) => console.log(code));`;
  const args = ['--input-type=module', '-e', script, join(folder, 'model.autopipe')];
  const denied = spawnSync(process.execPath, args, { cwd: import.meta.dirname, encoding: 'utf8' });
  chmodSync(folder, 0o755);
  expect(denied.stdout, denied.stderr).toBe('read-only\n');
  const full = spawnSync('sh', ['-c', 'ulimit -f 0; exec "$@"', 'sh', process.execPath, ...train], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect([full.status, full.stderr]).toEqual([1, expect.stringContaining('error (disk-full)')]);
});

test('a model whose folder goes during training is saved elsewhere and in its run, and is not registered', async () => {
  for (const name of ['out', 'tmp']) mkdirSync(join(folder, name));
  const args = [BIN, 'train', '-', ...QUICKLY, '--out', 'out/model.autopipe', '--register', 'rides'];
  const env = { ...process.env, AUTOPIPE_TRACKING_DIR: 'runs', TMPDIR: join(folder, 'tmp') };
  const child = spawn(process.execPath, args, { cwd: folder, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  await eventually(async () => (await runs()).length > 0);
  rmSync(join(folder, 'out'), { recursive: true });
  writeFileSync(join(folder, 'out'), '');
  child.stdin.end(readFileSync(RIDES));
  const [stdout, stderr, [code]] = await printed;
  expect([code, stdout], stderr).toEqual([1, expect.not.stringContaining('Saved')]);
  const rescued = await loadModel(/saved as (\S+) instead/.exec(stderr)[1]);
  const [{ id, status }] = await runs();
  expect([status, stderr]).toEqual(['FAILED', expect.stringContaining(`runs:/${id}/model`)]);
  expect(Buffer.from(rescued.toBytes())).toEqual(
    readFileSync(join(folder, 'runs/runs', id, 'artifacts/model/model.autopipe')),
  );
  expect(await localTracker({ folder: join(folder, 'runs') }).listVersions()).toEqual([]);
});

test('a later run clears the temporary file of one that was killed', async () => {
  const script = `import { localStore } from '@autopipe/storage';
    function* content() {
      yield Buffer.alloc(9);
      process.kill(process.pid, 'SIGKILL');
    }
    await localStore.write(process.argv[1], content());`;
  spawnSync(process.execPath, ['--input-type=module', '-e', script, join(folder, 'scores.csv')], {
    cwd: import.meta.dirname,
  });
  const [left] = readdirSync(folder);
  expect(left).toMatch(/^\.scores\.csv\..*\.tmp$/);
  expect((await run(['train', RIDES, ...QUICKLY])).code).toBe(0);
  expect(existsSync(join(folder, left))).toBe(false);
});

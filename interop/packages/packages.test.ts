// The packages as people get them, installed with npm outside the checkout.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import * as sdk from '@autopipe/sdk';
import { loadModel, readTable } from '@autopipe/sdk';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchChromium } from '../tools/browser.js';
import { startPostgres } from '../tools/postgres.js';
import { scratchFolder } from '../tools/processes.js';

const root = join(import.meta.dirname, '../..');
const scratch = scratchFolder();
afterAll(() => scratch.remove());

// A user's shell has none of the variables that pnpm gives its scripts.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|pnpm_|NODE_PATH$)/.test(name)));
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env: { ...env, DENO_NO_UPDATE_CHECK: '1' }, maxBuffer: 1 << 26 }))
    .stdout;

async function project(name, ...packages) {
  const folder = join(scratch.path, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  cpSync(join(root, 'examples/data'), folder, { recursive: true });
  cpSync(join(import.meta.dirname, 'main-job.mjs'), join(folder, 'main-job.mjs'));
  await run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
  return folder;
}

async function expectMainJob(folder) {
  const autopipe = (...args) => run(folder, join(folder, 'node_modules/.bin/autopipe'), ...args);
  expect(JSON.parse(await autopipe('profile', 'loans.csv', '--json')).rows).toBe(2000);
  expect(await autopipe('train', 'loans.csv', '--target', 'Approved', '--html', 'report.html')).toContain(
    'beats the baseline',
  );
  await autopipe('predict', 'Approved.autopipe', 'new-customers.csv', '--out', 'scored.parquet');
  const scored = JSON.parse(await autopipe('convert', 'scored.parquet', '--json'));
  expect(scored.map((row) => row.prediction)).toEqual(Array(5).fill(expect.stringMatching(/^(yes|no)$/)));
}

/** Runs main-job.mjs, which trains, saves, reports, exports and scores in every way. */
async function expectLibraryJob(folder, ...command) {
  const { predictions, ...rest } = JSON.parse(await run(folder, ...command));
  expect(rest).toEqual({ verdict: 'better', hasCharts: true, hasMetrics: true });
  expect(predictions).toEqual(Array(5).fill(expect.closeTo(predictions[0], 6)));
}

describe('the packed tarballs', () => {
  const packed = join(scratch.path, 'tarballs');
  const tarballs = (pattern) =>
    readdirSync(packed)
      .filter((name) => pattern.test(name))
      .map((name) => join(packed, name));
  const smallTarballs = () => readdirSync(join(packed, 'small')).map((name) => join(packed, 'small', name));
  let everything;
  let small;

  beforeAll(async () => {
    const { packageManager } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    await run(root, 'npx', '-y', packageManager, '-r', '--filter', '@autopipe/*', 'pack', '--pack-destination', packed);
    await run(root, process.execPath, 'packages/sdk/gather-small-install.js', packed);
    everything = await project('everything', ...tarballs(/\.tgz$/));
    small = await project('small', '--engine-strict', ...smallTarballs());
  });

  test('run profile, train and predict', () => expectMainJob(everything));

  test("give a scorer under 100 kB gzipped, with Node's predictions in Chromium and in its worker", async () => {
    const contents = `
      import { loadModel } from '@autopipe/sdk/score';
      globalThis.score = async (rows) => {
        const model = await loadModel('/Approved.autopipe');
        return rows.map((row) => model.predict(row).probabilities.yes);
      };
      if (!globalThis.document) onmessage = async ({ data }) => postMessage(await score(data));`;
    const options = { bundle: true, minify: true, format: 'esm', write: false, logLevel: 'error' } as const;
    const [{ text }] = (await build({ stdin: { contents, resolveDir: small }, ...options })).outputFiles;
    console.log(`The scorer is ${gzipSync(text).length} bytes, gzipped.`);
    expect(gzipSync(text).length).toBeLessThan(100_000);

    const file = join(everything, 'Approved.autopipe');
    const rows = JSON.parse(JSON.stringify((await readTable(join(everything, 'loans.csv'))).take(200).toRows()));
    const responses = new Map([
      ['/', { contentType: 'text/html', body: '<script type="module" src="/scorer.js"></script>' }],
      ['/scorer.js', { contentType: 'text/javascript', body: text }],
      ['/Approved.autopipe', { body: readFileSync(file) }],
    ]);
    const browser = await launchChromium();
    try {
      const context = await browser.newContext();
      await context.route('**/*', (route) =>
        route.fulfill(responses.get(new URL(route.request().url()).pathname) ?? { status: 404 }),
      );
      const page = await context.newPage();
      await page.goto('http://127.0.0.1/');
      const inWorker = (records) =>
        new Promise((resolve, reject) => {
          const worker = new globalThis.Worker('/scorer.js', { type: 'module' });
          worker.onmessage = ({ data }) => resolve(data);
          worker.onerror = reject;
          worker.postMessage(records);
        });
      const model = await loadModel(file);
      // The two engines may round exp and log differently in the last place.
      const expected = rows.map((row) => expect.closeTo(model.predict(row).probabilities.yes, 13));
      expect(await page.evaluate((records) => globalThis.score(records), rows)).toEqual(expected);
      expect(await page.evaluate(inWorker, rows)).toEqual(expected);
    } finally {
      await browser.close();
    }
  });

  test('make a small install of at most 77 packages and 36 MB, with no native file', async () => {
    const packages = (await run(small, 'npm', 'ls', '--all', '--parseable')).trim().split('\n').length - 1;
    const files = readdirSync(join(small, 'node_modules'), { recursive: true, withFileTypes: true }).filter((one) =>
      one.isFile(),
    );
    const bytes = files.reduce((sum, one) => sum + statSync(join(one.parentPath, one.name)).size, 0);
    console.log(`The small install is ${packages} packages and ${(bytes / 1e6).toFixed(1)} MB.`);
    expect(packages).toBeLessThanOrEqual(77);
    expect(bytes).toBeLessThanOrEqual(36e6);
    expect(files.filter(({ name }) => name.endsWith('.node'))).toEqual([]);
  });

  test('the small install has every export, does the main job, and says what else to install', async () => {
    const script = `
      import * as sdk from '@autopipe/sdk';
      const model = { predict: () => ({ prediction: 1 }) };
      const attempts = await Promise.allSettled([
        sdk.readTable('s3://bucket/a.csv'),
        sdk.readTable('postgres://127.0.0.1:9/shop'),
        sdk.profileTable('a.csv', { engine: 'sc://127.0.0.1:9' }),
        sdk.streamKafka(model, { brokers: '127.0.0.1:9', from: 'a', to: 'b' }),
      ]);
      console.log(JSON.stringify([Object.keys(sdk), attempts.map(({ reason }) => reason.code + ' ' + reason.message)]));`;
    const [names, errors] = JSON.parse(await run(small, process.execPath, '--input-type=module', '-e', script));
    expect(names).toEqual(Object.keys(sdk).sort());
    const wanted = ['autopipe-storage-s3-', 'autopipe-sql-', 'autopipe-spark-connect-', '@platformatic/kafka@'];
    expect(errors).toEqual(wanted.map((name) => expect.stringMatching(`^not-installed .*npm install .*${name}`)));
    await expectLibraryJob(small, process.execPath, 'main-job.mjs');
  });

  test.each(['small', 'everything'])('the SDK of the install "%s" works in an ES module bundle', async (name) => {
    const folder = join(scratch.path, `${name}-bundle`);
    cpSync(join(root, 'examples/data'), folder, { recursive: true });
    const entryPoints = [join(scratch.path, name, 'main-job.mjs')];
    await build({
      entryPoints,
      bundle: true,
      format: 'esm',
      platform: 'node',
      outfile: join(folder, 'job.mjs'),
      logLevel: 'error',
    });
    await expectLibraryJob(folder, process.execPath, 'job.mjs');
  });

  test.each([
    ['bun', 'bun@1.5.0', []],
    ['deno', 'deno@2.9.6', ['run', '--allow-all', '--no-lock']],
  ])('the SDK works in %s', async (name, version, args) => {
    const runtime = join(await project(name, version), 'node_modules/.bin', name);
    await expectLibraryJob(small, runtime, ...args, 'main-job.mjs');
  });

  test('a strict project goes from a PostgreSQL query to a typed prediction in ten lines', async () => {
    const folder = await project('typed', ...smallTarballs(), 'pg@8', '@types/pg@8', '@types/node@20', 'typescript@6');
    const source = readFileSync(join(import.meta.dirname, 'typed-project.fixture.ts'), 'utf8');
    expect(source.trim().split('\n').length).toBeLessThanOrEqual(10);
    writeFileSync(join(folder, 'main.ts'), source);
    // Every entry point's declarations are checked, since `skipLibCheck` is off.
    const entries = ['score', 'arrow', 'testing'].map((entry) => `export * as ${entry} from '@autopipe/sdk/${entry}';`);
    writeFileSync(join(folder, 'entries.ts'), entries.join('\n'));
    const compilerOptions = {
      strict: true,
      skipLibCheck: false,
      module: 'nodenext',
      target: 'es2023',
      types: ['node'],
    };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    expect(await run(folder, join(folder, 'node_modules/.bin/tsc')).catch(({ stdout }) => stdout)).toBe('');

    const server = await startPostgres();
    try {
      server.psql(`CREATE TABLE flats AS SELECT area::numeric(6, 2), area % 3 = 0 AS lift, (10.5 * area + 80 * (area % 3 = 0)::int)::numeric(8, 2) AS rent
        FROM (SELECT 30 + i * 37 % 101 AS area FROM generate_series(1, 300) AS i) AS sizes`);
      const printed = await promisify(execFile)(process.execPath, ['main.js'], {
        cwd: folder,
        env: { ...env, DATABASE_URL: server.address },
      });
      expect(Math.abs(Number(printed.stdout) - (10.5 * 60 + 80))).toBeLessThan(15);
    } finally {
      await server.stop();
    }
  });

  test('@autopipe/profile works with only its own dependencies', async () => {
    const folder = await project('profile', ...tarballs(/^autopipe-(core|profile)-\d/));
    const script = `
      import { Frame } from '@autopipe/core';
      import { profile } from '@autopipe/profile';
      console.log(profile(Frame.fromColumns({ age: ['young', null, 'middle', 'senior', 'young'] })).columns[0].compRatio);`;
    expect(await run(folder, process.execPath, '--input-type=module', '-e', script)).toMatch(/0\.8/);
    expect(existsSync(join(folder, 'node_modules/@autopipe/learn'))).toBe(false);
  });
});

test('npm install from git gives the command', async () => {
  await expectMainJob(await project('git', `git+file://${root}`));
});

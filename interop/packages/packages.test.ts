// The packages as people get them, installed with npm outside the checkout.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { loadModel, readTable } from '@autopipe/sdk';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchChromium } from '../tools/browser.js';
import { scratchFolder } from '../tools/processes.js';

const root = join(import.meta.dirname, '../..');
const scratch = scratchFolder();
afterAll(() => scratch.remove());

// A user's shell has none of the variables that pnpm gives its scripts.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(npm_|pnpm_|NODE_PATH$)/.test(name)));
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 })).stdout;

async function project(name, ...packages) {
  const folder = join(scratch.path, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  cpSync(join(root, 'examples/data'), folder, { recursive: true });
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

describe('the packed tarballs', () => {
  const packed = join(scratch.path, 'tarballs');
  const tarballs = (pattern) =>
    readdirSync(packed)
      .filter((name) => pattern.test(name))
      .map((name) => join(packed, name));
  let everything;

  beforeAll(async () => {
    const { packageManager } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    await run(root, 'npx', '-y', packageManager, '-r', '--filter', '@autopipe/*', 'pack', '--pack-destination', packed);
    everything = await project('everything', ...tarballs(/./));
  });

  test('run profile, train and predict', () => expectMainJob(everything));

  test("give a scorer under 100 kB gzipped, with Node's predictions in Chromium", async () => {
    const contents = `
      import { autoStages } from '@autopipe/auto/stages';
      import { featureStages, Model } from '@autopipe/core';
      import { linearStages, treeStages } from '@autopipe/learn';
      globalThis.openModel = (bytes) => Model.fromBytes(new Uint8Array(bytes), [...featureStages, ...linearStages, ...treeStages, ...autoStages]);`;
    // The code that trains trees is imported on first use, so a bundler splits it off and a scorer never fetches it.
    const options = {
      bundle: true,
      minify: true,
      splitting: true,
      format: 'esm',
      outdir: '/',
      write: false,
      logLevel: 'error',
    };
    const { outputFiles } = await build({ stdin: { contents, resolveDir: everything }, ...options });
    const files = new Map(outputFiles.map(({ path, text }) => [path, text]));
    let fetched = 0;

    const file = join(everything, 'Approved.autopipe');
    const rows = JSON.parse(JSON.stringify((await readTable(join(everything, 'loans.csv'))).take(200).toRows()));
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      await page.route('**/*', (route) => {
        const body = files.get(new URL(route.request().url()).pathname);
        if (body === undefined)
          return route.fulfill({ contentType: 'text/html', body: '<script type="module" src="/stdin.js"></script>' });
        fetched += gzipSync(body).length;
        return route.fulfill({ contentType: 'text/javascript', body });
      });
      await page.goto('http://127.0.0.1/');
      const score = ([base64, records]) => {
        const model = globalThis.openModel(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
        return records.map((record) => model.predict(record).probabilities.yes);
      };
      const model = await loadModel(file);
      // The two engines may round exp and log differently in the last place.
      const expected = rows.map((row) => expect.closeTo(model.predict(row).probabilities.yes, 13));
      expect(await page.evaluate(score, [readFileSync(file, 'base64'), rows])).toEqual(expected);
      console.log(`The scorer is ${fetched} bytes, gzipped.`);
      expect(fetched).toBeGreaterThan(10_000);
      expect(fetched).toBeLessThan(100_000);
    } finally {
      await browser.close();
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

// The docs site's playground, built as it is published, in real Chromium.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { loadModel } from '@autopipe/sdk';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../tools/browser.js';

const root = join(import.meta.dirname, '../..');
const site = mkdtempSync(join(tmpdir(), 'autopipe-playground-'));
const types = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };
const requests: string[] = [];
const server = createServer((request, response) => {
  requests.push(`${request.method} ${request.url}`);
  const path = new URL(request.url!, 'http://site').pathname.replace(/\/$/, '/index.html');
  readFile(join(site, path)).then(
    (bytes) => response.setHeader('content-type', types[extname(path)] ?? 'application/octet-stream').end(bytes),
    () => response.writeHead(404).end(),
  );
});
let browser;

beforeAll(async () => {
  const docs = join(root, 'docs');
  const env = { ...process.env, AUTOPIPE_PLAYGROUND_ONLY: '1' };
  execFileSync(join(docs, 'node_modules/.bin/vitepress'), ['build', '--outDir', site], { cwd: docs, env });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  browser = await launchChromium();
});
afterAll(async () => {
  await browser?.close();
  server.close();
  rmSync(site, { recursive: true });
});

async function open(width: number) {
  const page = await browser.newPage({ viewport: { width, height: 900 } });
  page.setDefaultTimeout(240_000);
  const origin = `http://127.0.0.1:${server.address().port}`;
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on(
    'request',
    (request) =>
      /^(blob|data|about):/.test(request.url()) || request.url().startsWith(origin) || problems.push(request.url()),
  );
  await page.goto(`${origin}/playground/`);
  await page.locator('#examples button').first().waitFor();
  return { page, problems };
}

async function look(page, name: string) {
  expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
}

test('an example is profiled and trained on, and the model that is downloaded predicts what the form shows', async () => {
  const { page, problems } = await open(1280);
  await page.getByRole('button', { name: 'loans' }).click();
  await page.frameLocator('#profile').getByRole('heading', { name: 'loans.csv' }).waitFor();
  await page.getByRole('button', { name: 'Train', exact: true }).click();
  await page.getByRole('button', { name: 'Cancel' }).click();
  expect(await page.locator('#status').textContent()).toBe('Cancelled.');

  await page.getByRole('button', { name: 'Train', exact: true }).click();
  await page.frameLocator('#report').getByRole('heading', { name: 'Predicting Approved' }).waitFor();
  await page.locator('[data-column=CreditScore]').fill('840');
  const [download] = await Promise.all([page.waitForEvent('download'), page.locator('#download').click()]);
  expect(download.suggestedFilename()).toBe('Approved.autopipe');
  const row = Object.fromEntries(
    await page
      .locator('#fields input')
      .evaluateAll((inputs) => inputs.map((input) => [input.dataset.column, input.value])),
  );
  const { yes } = (await loadModel(await download.path())).predict(row).probabilities!;
  await page
    .locator('#answer')
    .getByText(`yes: ${Number((100 * yes).toFixed(1))}%`)
    .waitFor();
  expect(await page.getByRole('button', { name: 'Cancel' }).isVisible()).toBe(false);
  await look(page, 'wide');
  expect(problems).toEqual([]);
  expect(requests.filter((request) => !/^GET \/[\w./-]*$/.test(request))).toEqual([]);
});

test("on a phone, a file of the user's is read by its own rules, its text stays text, and a bad one is refused", async () => {
  const { page, problems } = await open(390);
  const pick = (name: string, buffer: Buffer) =>
    page.locator('#file').setInputFiles({ name, mimeType: 'text/csv', buffer });
  await pick('picture.csv', readFileSync(join(root, 'docs/public/report.png')));
  await page.locator('#error').getByText('picture.csv').waitFor();

  const lines = Array.from({ length: 120 }, (_, at) => 30 + ((at * 37) % 61)).map(
    (area, at) => `${area},5;${10 * area + (at % 7)}`,
  );
  await pick('flats.csv', Buffer.from(['<img src=x onerror=alert(1)>;Miete', ...lines].join('\n')));
  await page.getByText('flats.csv has 120 rows and 2 columns.').waitFor();
  await page.getByRole('button', { name: 'Train', exact: true }).click();
  await page.locator('#answer').getByText('90% of such rows').waitFor();
  expect(Math.abs(Number(await page.locator('#answer strong').textContent()) - 303)).toBeLessThan(10);
  await page.locator('#fields input').fill('50,5');
  await page
    .locator('#answer strong')
    .getByText(/^(49|50|51)\d/)
    .waitFor();
  expect(await page.locator('.playground img').count()).toBe(0);
  await look(page, 'narrow');
  expect(problems).toEqual([]);
});

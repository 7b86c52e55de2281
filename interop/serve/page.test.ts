// The page at `/`, in Chromium. With SCREENSHOTS set to a folder, it leaves pictures there to look at.
import { join } from 'node:path';
import { Frame, Model, allStages, readTable, saveModel, train } from '@autopipe/sdk';
import { serve } from '@autopipe/server';
import { scriptedServer } from '../../packages/tracking/src/scratch.fixture.js';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../tools/browser.js';
import { examplePath } from '../tools/command.js';
import { scratchFolder } from '../tools/processes.js';

const browser = await launchChromium();
const scratch = scratchFolder();
afterAll(() => browser.close().finally(scratch.remove));

const quickly = { model: 'gbt', folds: 0, params: { maxIter: 30 }, threads: 1 };
const table = await readTable(examplePath('loans.csv'));
const { model: loans } = await train(table, { target: 'Approved', ...quickly });
const { model: rides } = await train(await readTable(examplePath('rides.csv')), { target: 'price', ...quickly });
const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, colorScheme: 'dark' };
const soon = (read) => expect.poll(read, { timeout: 120_000 });

async function open(model, { options = {}, context = { viewport: { width: 1280, height: 900 } } } = {}) {
  const file = join(scratch.path, 'model.autopipe');
  await saveModel(file, model);
  const server = await serve(file, { port: 0, logLevel: 'silent', reloadSeconds: 0, ...options });
  const page = await browser.newPage(context);
  page.setDefaultTimeout(120_000);
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && troubles.push(message.text()));
  page.on(
    'request',
    (request) =>
      request.url().startsWith(server.url) || request.url().startsWith('data:') || troubles.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    await server.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(server.url);
  const picture = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  const overflow = () =>
    page.evaluate('document.documentElement.scrollWidth').then((width) => width - context.viewport.width);
  return { server, page, file, picture, overflow, text: (selector) => page.locator(selector).innerText() };
}

test('shows the facts, a prediction and why, and drift as it comes', async () => {
  const { server, page, text, picture } = await open(loans);
  await soon(() => text('#why')).toContain('log odds of “yes”');
  expect(await text('h1')).toBe('Approved');
  expect(await text('#scores')).toContain('Area under ROC');
  expect(await page.locator('#fields label').allInnerTexts()).toEqual(loans.inputs.map(({ name }) => name));

  const { inputs } = await (await fetch(`${server.url}/model`)).json();
  const row = {
    ...Object.fromEntries(inputs.map(({ name, example }) => [name, example])),
    CreditScore: 810,
    Income: null,
  };
  await page.getByLabel('CreditScore', { exact: true }).fill('810');
  await page.getByLabel('Income', { exact: true }).fill('');
  const { prediction, probabilities } = loans.predict(row);
  await soon(() => text('#contributions')).toMatch(/Income missing/);
  expect(await text('#probabilities')).toContain(`${(100 * probabilities.yes).toFixed(1)}%`);
  expect(await text('#prediction')).toBe(prediction);
  expect(await text('#drift-note')).toContain('No rows');

  table
    .toRows()
    .forEach((each, at) =>
      server.live.predict({ ...each, Age: each.Age + 12, Region: at % 4 ? each.Region : 'overseas' }),
    );
  await soon(() => page.locator('.drifted h3').allInnerTexts()).toEqual(expect.arrayContaining(['Age', 'Region']));
  expect(await text('#columns')).toContain('overseas');
  await picture('desktop');
  await server.close();
  await soon(() => text('#status')).toBe('Not answering');
});

test('works by keyboard alone, from the token to a refused value', async () => {
  const { page, text, picture } = await open(rides, {
    options: { token: 'open-sesame' },
    context: { viewport: { width: 1000, height: 700 }, colorScheme: 'dark' },
  });
  const enter = async (keys) => {
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.type(`${keys}\n`);
  };
  await soon(() => text('#status')).toBe('Locked');
  await enter('wrong');
  await soon(() => text('#token-error')).toBe('That is not the token.');
  await enter('open-sesame');
  await soon(() => text('#prediction')).toMatch(/^\d/);
  for (const value of ['FR', '7.5', '9']) {
    await page.keyboard.press('Tab');
    await enter(value);
  }
  const { prediction } = rides.predict({ city: 'FR', distanceKm: 7.5, hour: 9 });
  await soon(() => text('#prediction')).toBe(String(Number(prediction.toPrecision(4))));
  await enter('noon');
  await soon(() => text('#form-error')).toMatch(/"hour" must be .*"noon"/);
  expect([await page.getByLabel('hour').getAttribute('aria-invalid'), await text('#prediction')]).toEqual([
    'true',
    '–',
  ]);
  await picture('refused');
});

test('fits a phone, in the dark, and follows a new model that has no baseline', async () => {
  const { server, page, file, text, picture, overflow } = await open(loans, { context: PHONE });
  for (const row of table.toRows()) server.live.predict(row);
  await soon(() => text('#drift-note')).toMatch(/latest 2,000 rows/);
  await soon(() => text('#why')).toContain('log odds');
  expect(await overflow()).toBe(0);
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe('rgb(14, 17, 23)');
  await picture('phone');
  await saveModel(file, Model.fromData({ ...rides.data, baseline: undefined }, allStages));
  await server.live.reload();
  await soon(() => text('#drift-note')).toContain('not measured');
  expect(await page.locator('#fields label').allInnerTexts()).toEqual(['city', 'distanceKm', 'hour']);
});

test('keeps names and values as text', async () => {
  const column = '<img src=x alt="a">';
  const target = '</script><b>target';
  const long = 'w'.repeat(150);
  const classes = ['<i>one</i>', '__proto__', '&amp;'];
  const rows = Array.from({ length: 600 }, (_, at) => ({
    [column]: `<u>${at % 3}</u>`,
    [long]: (at % 3) + (at % 11) / 4,
    [target]: classes[at % 3],
  }));
  const { model } = await train(Frame.fromRows(rows), { target, keep: [column, long], ...quickly });
  const { server, page, text, picture, overflow } = await open(model, { context: PHONE });
  for (const row of rows) server.live.predict({ ...row, [column]: '<s>new</s>' });
  await soon(() => text('#columns')).toContain('<s>new</s>');
  await page.getByLabel(column, { exact: true }).fill('<u>1</u>');
  await soon(() => text('#contributions')).toContain(`${column} <u>1</u>`);
  expect(await text('h1')).toBe(target);
  for (const name of classes) expect(await text('#probabilities')).toContain(name);
  expect(await page.locator('img, b, i, u, s').count()).toBe(0);
  expect(await overflow()).toBe(0);
  await picture('names');
});

test('leaves free text empty, and shows the range and a doubtful value', async () => {
  const words = ['quiet', 'bright', 'damp', 'small', 'roomy', 'noisy', 'central'];
  const rows = Array.from({ length: 500 }, (_, at) => ({
    area: 30 + (at % 53),
    remarks:
      at % 9 === 0 ? 'nothing to add here at all' : `a ${words[at % 7]} and ${words[at % 5]} flat at number ${at}`,
    rent: 10 * (30 + (at % 53)) + 80 * (at % 7) + ((at * 31) % 97),
  }));
  const { model } = await train(Frame.fromRows(rows), {
    target: 'rent',
    keep: ['remarks'],
    model: 'linear',
    folds: 2,
    threads: 1,
  });
  const { page, text, picture } = await open(model);
  await soon(() => text('#range')).toMatch(/^90% range: [\d,.]+ to [\d,.]+$/);
  expect(await page.getByLabel('remarks').inputValue()).toBe('');
  await page.getByLabel('area').fill('90000');
  await soon(() => text('#doubts')).toContain('far outside');
  await picture('range');
});

test('a page of another origin can call the server only if cors names it', async () => {
  const site = await scriptedServer(() => [200, '<title>Site</title>', { 'content-type': 'text/html' }]);
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(site.uri);
  const row = { city: 'FR', distanceKm: 7.5, hour: 9 };
  async function ask(cors) {
    const server = await serve(rides, { port: 0, logLevel: 'silent', token: 'secret', cors });
    const headers = { 'content-type': 'application/json', authorization: 'Bearer secret' };
    const request = [`${server.url}/predict`, { method: 'POST', headers, body: JSON.stringify(row) }];
    return page.evaluate(async ([url, init]) => (await fetch(url, init)).json(), request).finally(server.close);
  }
  expect(await ask(site.uri)).toEqual(rides.predict(row));
  await expect(ask('https://app.example.com')).rejects.toThrow('Failed to fetch');
});

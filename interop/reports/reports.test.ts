import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  drift,
  driftHtml,
  evaluate,
  evaluationHtml,
  Frame,
  profile,
  profileHtml,
  readTable,
  train,
  trainingHtml,
} from '@autopipe/sdk';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { launchChromium } from '../tools/browser.js';
import { scratchFolder } from '../tools/processes.js';

const NAME = '<script>window.broken = true</script>';
const scratch = scratchFolder();
let browser;

beforeAll(async () => {
  browser = await launchChromium();
  const loans = (await readTable(join(import.meta.dirname, '../../examples/data/loans.csv'))).rename('Region', NAME);
  const { model, report } = await train(loans, { target: 'Approved', model: 'linear' });
  const wide = Object.fromEntries(
    Array.from({ length: 500 }, (_, at) => [`column ${at}`, Array.from({ length: 600 }, (_, row) => row % (at + 2))]),
  );
  const pages = {
    profile: profileHtml(profile(loans, { target: 'Approved' }), { sample: loans }),
    training: trainingHtml(report),
    evaluation: evaluationHtml(evaluate(model, loans), { source: NAME }),
    drift: driftHtml(
      await drift(
        model,
        loans.withColumn('Age', (row) => row.Age + 10),
      ),
    ),
    wide: profileHtml(profile(Frame.fromColumns(wide))),
  };
  for (const [name, html] of Object.entries(pages)) writeFileSync(join(scratch.path, `${name}.html`), await html);
});

afterAll(async () => {
  await browser?.close();
  scratch.remove();
});

async function open(name, options = {}) {
  const page = await browser.newPage({ offline: true, ...options });
  const problems: string[] = [];
  const requests: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(join(scratch.path, `${name}.html`)).href);
  return { page, problems, requests };
}

test.each(['profile', 'training', 'evaluation', 'drift'])(
  '%s fits a phone in dark mode, offline, with names as text',
  async (name) => {
    const { page, problems, requests } = await open(name, {
      viewport: { width: 360, height: 720 },
      colorScheme: 'dark',
    });
    expect(await page.locator('main').innerText()).toMatch(new RegExp(NAME, 'i'));
    const seen = await page.evaluate(() => ({
      broken: 'broken' in window,
      width: document.documentElement.scrollWidth,
      // A table that is wider than its box has columns that a reader would not know of.
      clipped: [...document.querySelectorAll('.scroll')].filter((box) => box.scrollWidth > box.clientWidth).length,
      red: Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]),
    }));
    expect(seen).toMatchObject({ broken: false, width: 360, clipped: 0 });
    expect(seen.red).toBeLessThan(60);
    expect([problems, requests.length]).toEqual([[], 1]);
  },
);

test('500 columns sort and filter by keyboard', async () => {
  const { page } = await open('wide');
  const names = page.getByRole('region', { name: 'Columns', exact: true }).locator('tbody tr:visible th');
  await page.getByRole('searchbox').focus();
  // From the filter: its list of kinds, the scrolling region, then the headings Column, Type, Filled and Distinct.
  for (const key of ['Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Tab', 'Enter', 'Enter']) await page.keyboard.press(key);
  expect(await names.first().innerText()).toBe('column 499');
  await page.getByRole('searchbox').fill('column 12');
  expect(await names.count()).toBe(11);
});

test("the profile's filter picks columns in every part of the page", async () => {
  const { page } = await open('profile');
  await page.getByRole('searchbox').fill('age');
  expect(await page.locator('.sample thead th:visible').allInnerTexts()).toEqual(['Row', 'Age']);
  await page.getByRole('searchbox').fill('');
  await page.getByRole('combobox').selectOption('Text');
  const types = page.getByRole('region', { name: 'Columns', exact: true }).locator('tbody tr:visible td:first-of-type');
  expect(new Set(await types.allInnerTexts())).toEqual(new Set(['string']));
});

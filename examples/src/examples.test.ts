import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Frame } from '@autopipe/sdk';
import { conformanceChecks } from '@autopipe/sdk/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { capper } from './capper.js';

const root = join(import.meta.dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'autopipe-examples-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const run = async (name, ...args) =>
  (await promisify(execFile)(process.execPath, [`examples/dist/${name}.js`, ...args], { cwd: root })).stdout;
const figureAfter = (printed, label) => Number(new RegExp(`^${label} (-?[\\d.]+)`, 'm').exec(printed)?.[1]);

test('the data files are what the generator writes', async () => {
  await run('make-data', scratch);
  for (const name of readdirSync(join(root, 'examples/data'))) {
    expect(readFileSync(join(scratch, name), 'utf8')).toBe(readFileSync(join(root, 'examples/data', name), 'utf8'));
  }
});

// The generator's formulas give the expected values: a ride in FR costs 2.5 + 1.1 a km, plus 1.5 at peak hours.
test('rides', async () => {
  const printed = await run('rides');
  const rmse = (name) => figureAfter(printed, `${name}: test RMSE`);
  expect(Math.abs(figureAfter(printed, 'reloaded: { prediction:') - (2.5 + 1.1 * 7.5 + 1.5))).toBeLessThan(1.5);
  // Prices have a deviation of about 4.8.
  for (const name of ['linear', 'forest', 'boosting']) expect(rmse(name)).toBeLessThan(4.8 / 2);
  expect(rmse('linear with isPeakHour')).toBeLessThan(rmse('linear'));
});

test('rides, on a table of five rows', async () => {
  const file = join(scratch, 'five.csv');
  writeFileSync(file, 'city,distanceKm,hour,price\nFR,5,8,9.5\nFR,12,18,17\nDE,3,11,6\nDE,8,22,12.5\nES,6,7,9\n');
  expect((await run('rides', file)).match(/test RMSE \d+\.\d+/g)).toHaveLength(4);
});

test('loans', async () => {
  const printed = await run('loans');
  expect(printed).toMatch(/^"CustomerID" /m);
  for (const way of ['weights', 'over', 'under', 'smote']) {
    expect(figureAfter(printed, `${way}: recall`)).toBeGreaterThan(figureAfter(printed, 'none: recall'));
  }
});

test('flights', async () => {
  const printed = await run('flights');
  expect(printed).toMatch(/^date: departure_year, .*departure_hour/m);
  expect(printed).toContain('most important: departure');
  // The noise has a deviation of 5, and the delays one of about 12.
  expect(figureAfter(printed, 'test RMSE')).toBeLessThan(7);
});

describe('a stage of your own', () => {
  test('is tuned, saved and reloaded', async () => {
    const printed = await run('own-stage');
    expect(printed).toContain('best: {"cap":{"quantile":1}}');
    expect(figureAfter(printed, 'reloaded: { prediction:')).toBeCloseTo(2.5 + 1.06 * 10 + 0.44, 0);
  });

  const stages = [capper({ inputCol: 'x', outputCol: 'y', quantile: 0.5 })];
  for (const [name, check] of conformanceChecks({ stages, frame: Frame.fromColumns({ x: [1, null, 3, 9] }) }))
    test(name, check);
});

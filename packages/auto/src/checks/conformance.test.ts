// What every check must do. A new one needs a table on which it fires.
import type { Frame } from '@autopipe/core';
import { describe, expect, test } from 'vitest';
import { train, type TrainOptions } from '../index.js';
import { chance, day, loans, rides, table } from '../tables.fixture.js';
import { dataChecks, resultChecks } from './index.js';

const withPrice = (value: number) => rides(300).withColumn('price', (row, index) => (index === 7 ? value : row.price));
const uneven = table(600, (random) => ({ x: random.normal(), y: chance(random, -3) }));
const threeClasses = table(300, (random, index) => ({ x: random.normal(), y: index < 3 ? 'c' : 'ab'[index % 2] }));

const troubles: Record<string, [Frame, TrainOptions]> = {
  leak: [rides(200).withColumn('paid', (row) => row.price), { target: 'price' }],
  'freak-values': [withPrice(4_321_000), { target: 'price' }],
  placeholder: [withPrice(-9999), { target: 'price' }],
  'similar-values': [
    loans(200).withColumn('Job', (row, index) => (index % 2 ? 'Self' : row.Job)),
    { target: 'Approved' },
  ],
  'looks-ordered': [rides(200).withColumn('on', (_, index) => day(index)), { target: 'price' }],
  'looks-grouped': [
    table(400, (random, index) => ({
      x: random.next(),
      user_id: `u${index % 80}`,
      y: Math.sin(index % 80) + random.next(),
    })),
    { target: 'y' },
  ],
  'duplicates-straddle': [rides(100).take(Array.from({ length: 200 }, (_, index) => index % 100)), { target: 'price' }],
  imbalance: [uneven, { target: 'y' }],
  'rare-class': [threeClasses, { target: 'y' }],
  'uneven-weights': [
    rides(200).withColumn('w', (_, index) => (index === 3 ? 999_999 : 1 + (index % 3))),
    { target: 'price', weight: 'w' },
  ],
  'narrow-ranges': [
    table(500, (random, index) => ({ t: index, x: random.next(), y: (index < 400 ? 1 : 10) * random.normal() })),
    { target: 'y', time: 't', model: 'linear', folds: 3 },
  ],
  'few-rows': [rides(60), { target: 'price' }],
  'too-good': [
    table(1000, (random) => ({ a: random.below(3), b: random.below(3) })).withColumn(
      'y',
      ({ a, b }) => Number(a) > Number(b),
    ),
    { target: 'y' },
  ],
  'low-recall': [uneven, { target: 'y' }],
  'untuned-threshold': [uneven, { target: 'y', balance: 'weights' }],
  'balanced-probabilities': [threeClasses, { target: 'y', balance: 'weights' }],
};

const alertsOn = async (frame: Frame, options: TrainOptions) =>
  (await train(frame, { model: 'gbt', folds: 0, ...options })).report.alerts;
const codes = [...dataChecks, ...resultChecks].map(({ code }) => code);

describe.each(codes)('%s', (code) => {
  test('fires on its trouble, in whole sentences that name its column and no flag, and the same each time', async () => {
    const alerts = (await alertsOn(...troubles[code])).filter((alert) => alert.code === code);
    expect(alerts.length).toBeGreaterThan(0);
    for (const { message, column } of alerts) {
      expect(message).toMatch(/^["A-Z\d].*\.$/);
      expect(message).not.toMatch(/--[a-z]|undefined|NaN/);
      if (column !== undefined && column !== troubles[code][1].target) expect(message).toContain(`"${column}"`);
    }
    expect(await alertsOn(...troubles[code])).toEqual(expect.arrayContaining(alerts));
  });
});

test('each has a code of its own, and none fires on a sound table', async () => {
  expect(new Set(codes).size).toBe(codes.length);
  expect((await alertsOn(rides(500), { target: 'price' })).filter(({ code }) => codes.includes(code))).toEqual([]);
});

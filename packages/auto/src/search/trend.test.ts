import { seededRandom } from '@autopipe/core/internal';
import { expect, test } from 'vitest';
import { trendGain } from './trend.js';

/** Values at times from 0 to 1, with noise of deviation 1. */
function series(shape: (time: number) => number, seed: number) {
  const random = seededRandom(seed);
  return Array.from({ length: 400 }, (_, at) => ({
    time: at / 400,
    value: shape(at / 400) + random.normal(),
    weight: 1,
  }));
}

const seeds = [1, 2, 3, 4, 5];

test.each<[string, (time: number) => number]>([
  ['a rise', (time) => 4 * time],
  ['a fall', (time) => 100 - 30 * time],
  ['growth', (time) => 5 * Math.exp(2 * time)],
  ['a rise under three seasons', (time) => 20 * time + 3 * Math.sin(6 * Math.PI * time)],
])('%s is carried on', (_name, shape) => {
  for (const seed of seeds) expect(trendGain(series(shape, seed))).toBeGreaterThan(0);
});

test.each<[string, (time: number) => number]>([
  ['noise', () => 0],
  ['one season', (time) => 5 * Math.sin(2 * Math.PI * time)],
  ['one step', (time) => (time > 0.3 ? 10 : 0)],
  ['a rise that has ended', (time) => 20 * Math.min(time, 0.4)],
])('%s is no trend', (_name, shape) => {
  for (const seed of seeds) expect(trendGain(series(shape, seed))).toBe(0);
});

test('no rows, and rows of two moments, have no trend', () => {
  expect(trendGain([])).toBe(0);
  expect(trendGain(series((time) => 9 * time, 1).map((point) => ({ ...point, time: Math.round(point.time) })))).toBe(0);
});

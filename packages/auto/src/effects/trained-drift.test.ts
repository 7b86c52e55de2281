// Drift of models from `train`, on the kinds of column that only it understands.
import { Frame } from '@autopipe/core';
import { seededRandom } from '@autopipe/core/internal';
import { drift } from '@autopipe/profile';
import { DriftMonitor } from '@autopipe/profile/internal';
import { expect, test } from 'vitest';
import { train } from '../index.js';

const twoDigits = (value: number): string => String(value).padStart(2, '0');
const SYMPTOMS = ['发烧', '咳嗽', '头痛', '恶心', '乏力', '失眠', '胸闷', '腹泻'];
const INJURIES = ['骨折', '扭伤', '烫伤', '擦伤', '脱臼', '割伤', '淤青', '拉伤'];

/** A clinic's visits, by day or by night. */
function visits(seed: number, isNight: boolean): Frame {
  const random = seededRandom(seed);
  const rows = Array.from({ length: 600 }, () => {
    const hour = (isNight ? 0 : 8) + random.below(8);
    const kilos = (isNight ? 95 : 70) + 10 * random.normal();
    const codes = Array.from({ length: 3 }, () => `${isNight ? 'S' : 'J'}${10 + random.below(20)}`);
    const words = Array.from({ length: 5 }, () => random.below(8));
    const minutes = 3 * hour + kilos / 2 + (codes.includes('J10') ? 30 : 0) + (words.includes(0) ? 20 : 0);
    return {
      arrived: [hour, random.below(60), random.below(60)].map(twoDigits).join(':'),
      weight: `${kilos.toFixed(1)} kg`,
      codes: codes.join(';'),
      complaint: words.map((at) => (isNight ? INJURIES : SYMPTOMS)[at]).join(''),
      long: minutes + 15 * random.normal() > 80 ? 'yes' : 'no',
    };
  });
  return Frame.fromRows(rows);
}

test('times, amounts, lists and text drift when they change, and not on the training rows or more like them', async () => {
  const { model } = await train(visits(1, false), {
    target: 'long',
    model: 'gbt',
    folds: 0,
    params: { maxIter: 80, stepSize: 0.3 },
  });
  for (const seed of [1, 2]) expect((await drift(model, visits(seed, false))).drifted).toBe(false);

  const night = visits(3, true);
  const monitor = new DriftMonitor(model);
  for (const row of night.toRows()) monitor.addRow(row);
  for (const { columns } of [await drift(model, night), monitor.report()]) {
    expect(columns.map(({ name, drifted }) => [name, drifted]).sort()).toEqual(
      ['arrived', 'codes', 'complaint', 'weight'].map((name) => [name, true]),
    );
    expect(columns.find(({ name }) => name === 'weight')?.mean?.current).toBeCloseTo(95, -0.5);
  }
});

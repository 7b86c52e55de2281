import { Frame } from '@autopipe/core';
import { expect, test } from 'vitest';
import { table } from '../tables.fixture.js';
import { train } from './train.js';

const counting = table(120, (random) => {
  const x = random.normal();
  const plan = ['basic', 'plus'][random.below(2)];
  const month = `2023-${String(1 + random.below(12)).padStart(2, '0')}`;
  return { x, plan, month, y: Number(x + random.normal() > 0), w: 1 + random.below(3) };
}).toRows();

/** Each would change the task, the categories, a column's kind and the range of the numbers. */
const weightless = (at: number) => ({ x: 1e6 + at, plan: `old ${at}`, month: 'never', y: at + 0.5, w: 0 });
const mixed = counting.flatMap((row, at) => (at % 2 === 0 ? [weightless(at), row] : [row]));
const options = { target: 'y', weight: 'w', folds: 2, threads: 1 };

test.each(['linear', 'tree'] as const)('rows of weight zero change nothing in a %s model', async (model) => {
  const without = await train(Frame.fromRows(counting, { y: 'double' }), { ...options, model });
  const trained = await train(Frame.fromRows(mixed), { ...options, model });
  expect({ ...trained.model.data, training: null }).toEqual({ ...without.model.data, training: null });
  expect(trained.report).toMatchObject({
    task: 'binary',
    holdout: without.report.holdout,
    rows: { total: 180, used: 120, missingTarget: 0 },
  });
  expect(trained.report.alerts).toContainEqual(expect.objectContaining({ code: 'zero-weight', count: 60 }));
});

test('messages still cite the rows of the whole table', async () => {
  const spoilt = (change: object) => Frame.fromRows(mixed.with(4, { ...mixed[4], ...change }));
  await expect(train(spoilt({ w: -1 }), options)).rejects.toThrow('Row 5 of "w" is -1');
  const { report } = await train(spoilt({ month: 'soon' }), { ...options, model: 'linear', keep: ['month'] });
  expect(report.alerts.find(({ code }) => code === 'stray-text')?.message).toContain('"soon" in row 5');
});

test('a table in which nothing weighs is refused', async () => {
  const frame = Frame.fromRows(counting.map((row) => ({ ...row, w: 0 })));
  await expect(train(frame, options)).rejects.toThrow('Every weight in "w" is 0');
});

import { bucketizer, doubleColumn, Frame, pipeline, standardScaler, vectorAssembler } from '@autopipe/core';
import { runOnThreads } from '@autopipe/core/threads';
import { linearRegression } from '@autopipe/learn';
import { kFolds, predictOutOfFold, scoringFor } from '@autopipe/tuning/internal';
import { expect, test, vi } from 'vitest';
import { validateGrid } from './fold-threads.js';

vi.mock('@autopipe/core/threads', async (original) => {
  const threads = await original<typeof import('@autopipe/core/threads')>();
  return { ...threads, runOnThreads: vi.fn(threads.runOnThreads) };
});

const rows = 200_000;
const column = (valueAt: (row: number) => number) => doubleColumn(new Float64Array(rows).map((_, row) => valueAt(row)));
const frame = new Frame([
  ['x', column((row) => (row % 1000 === 0 ? NaN : row % 97))],
  ['hour', column((row) => row % 24)],
  ['unread', column(() => 0)],
  ['weight', column((row) => 1 + (row % 3))],
  ['y', column((row) => 2 * (row % 97) + (row % 11))],
]);
const grid = [0, 5].map((regParam) =>
  pipeline([
    bucketizer({ inputCol: 'hour', outputCol: 'shift', splits: [0, 8, 16, Infinity] }),
    vectorAssembler({ inputCols: ['x', 'shift'], outputCol: 'joined', handleInvalid: 'skip' }),
    standardScaler({ inputCol: 'joined', outputCol: 'features' }),
    linearRegression({ labelCol: 'y', regParam }),
  ]),
);

test('folds on threads give what they give on one, with the rows that were skipped', async () => {
  const splits = kFolds({ rows }, 2);
  const scoring = scoringFor('quantileLoss', { quantile: 0.9 });
  const options = { scoring, quantile: 0.9, weightCol: 'weight', maxRows: 50 };
  const onThreads = await validateGrid(grid, frame, splits, { ...options, threads: 2 });
  expect(runOnThreads).toHaveBeenCalledOnce();
  expect(onThreads).toEqual(await predictOutOfFold(grid, frame, splits, { ...options, threads: 1 }));
  expect(onThreads[0].flatMap(({ skipped }) => skipped).reduce((sum, { count = 0 }) => sum + count, 0)).toBe(200);
});

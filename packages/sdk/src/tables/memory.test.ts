import { Frame } from '@autopipe/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { measureTable, peakBytes, planMemory, surelyFits } from './memory.js';

const MB = 2 ** 20;
const shape = { rows: 2_000_000, columns: 20, outputs: 1 };

test('a plan fits the limit, gives up threads before rows, and says what it gave up', () => {
  const shapes = fc.record({
    rows: fc.integer({ min: 1, max: 1e8 }),
    columns: fc.integer({ min: 1, max: 200 }),
    outputs: fc.integer({ min: 1, max: 30 }),
  });
  fc.assert(
    fc.property(
      shapes,
      fc.integer({ min: 1, max: 32 }),
      fc.integer({ min: 512, max: 64_000 }),
      (table, threads, megabytes) => {
        const plan = planMemory(table, { threads }, megabytes * MB);
        expect(peakBytes({ ...table, rows: plan.sample * table.rows }, plan.threads)).toBeLessThan(megabytes * MB);
        if (plan.sample < 1) expect(plan.threads).toBe(1);
        expect(plan.alert !== undefined).toBe(plan.sample < 1 || plan.threads < threads);
      },
    ),
    { seed: 1 },
  );
});

test('a small file of short whole numbers is not taken to fit a small container', () => {
  const info = { format: 'csv', bytes: 92 * MB, files: 1, compressed: false } as const;
  expect(surelyFits(info, 2, 512 * MB)).toBe(false);
  expect(surelyFits({ ...info, bytes: MB }, 2, 2048 * MB)).toBe(true);
  expect(planMemory(shape, { threads: 2 }, 512 * MB).alert).toMatchObject({
    code: 'sampled',
    message: expect.stringContaining('2,000,000 rows'),
  });
});

test("the user's own sample is refused if it does not fit, and so is a table of which no sample would", () => {
  expect(() => planMemory(shape, { threads: 1, sample: 0.9 }, 512 * MB)).toThrow(
    'Train on part of it with `sample: 0.',
  );
  expect(() => planMemory({ ...shape, columns: 5000 }, { threads: 1 }, 512 * MB)).toThrow('Even a sample');
});

test('measuring counts the rows of every batch, the slots of a vector, and the classes', async () => {
  const batch = Frame.fromRows(['a', 'b', 'c'].map((y) => ({ x: 1, v: [1, 2, 3], y })));
  async function* batches() {
    yield* [batch, batch];
  }
  expect(await measureTable(batches(), 'y')).toEqual({ rows: 6, columns: 5, outputs: 3 });
});

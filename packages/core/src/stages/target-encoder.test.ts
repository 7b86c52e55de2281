import { expect, test } from 'vitest';
import * as z from 'zod';
import { defineStage, float64Array, numeric, pipeline, targetEncoder, type Frame } from '../index.js';
import { seededRandom } from '../random.js';
import { doubles, fitted } from './fitting.fixture.js';

const columns = { inputCol: 'index', outputCol: 'encoded' };

/** Keeps the encoded column as a later stage is fitted on it. */
const witness = defineStage({
  kind: 'Witness',
  summary: 'Remembers its training input.',
  params: z.strictObject({}),
  state: float64Array,
  reads: () => ({ input: numeric('encoded') }),
  writes: () => ({}),
  fit: ({ input }) => input.values,
  transform: () => ({}),
});

async function seenInTraining(frame: Frame, params: object, seed = 0): Promise<number[]> {
  const model = await pipeline([targetEncoder({ ...columns, ...params }), witness({})]).fit(frame, { seed });
  return [...(model.data.stages[1].state as Float64Array)];
}

test('with one row to a fold, a row is encoded from all the others', async () => {
  const frame = doubles({ index: [0, 0, 0, 1, 1], label: [1, 2, 6, 12, null] });
  const params = { targetType: 'continuous', numFolds: 9 };
  expect(await seenInTraining(frame, params)).toEqual([4, 3.5, 1.5, 3, 12]);
  // The first row: two others of its category with the mean 4, and two rows' weight of the others' mean, 20/3.
  expect((await seenInTraining(frame, { ...params, smoothing: 2 }))[0]).toBeCloseTo((4 + 20 / 3) / 2, 12);
});

test('an identifier gives away the label in fold, and nothing out of fold', async () => {
  const random = seededRandom(1);
  const label = Array.from({ length: 1000 }, () => random.below(2));
  const frame = doubles({ index: [...label.keys()], label });
  expect(await seenInTraining(frame, {})).toEqual(label);
  const encoded = await seenInTraining(frame, { numFolds: 5 });
  expect(new Set(encoded).size).toBeLessThanOrEqual(5);
  expect(await seenInTraining(frame, { numFolds: 5 }, 1)).not.toEqual(encoded);
});

test('scoring uses all the training rows, needs no label, and counts what is new', async () => {
  const stage = targetEncoder({ ...columns, numFolds: 2, handleInvalid: 'keep' });
  const train = doubles({ index: [0, 0, null, 1], label: [1, 0, 0, 0] });
  const { output, counts, learned } = await fitted([stage], train, doubles({ index: [0, null, 5, -1] }));
  expect(output.values('encoded')).toEqual([0.5, 0, 0.25, 0.25]);
  expect(counts['unseen index']).toBe(2);
  expect(learned?.[0]).toEqual({ column: 'index', category: null, rows: 1, encoding: 0 });
});

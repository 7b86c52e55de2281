import { expect, test } from 'vitest';
import { Frame, pipeline, vectorAssembler } from '../index.js';
import { conformanceChecks } from '../testing.js';

const frame = Frame.fromColumns({
  a: [1, null, 3],
  b: [0.5, 1.5, 2.5],
  flag: [true, false, true],
  v: [
    [1, 2],
    [3, 4],
    [5, 6],
  ],
});
const inputCols = ['a', 'b', 'flag', 'v'];

for (const handleInvalid of ['skip', 'keep'] as const) {
  const stages = [vectorAssembler({ inputCols, outputCol: 'out', handleInvalid })];
  for (const [name, check] of conformanceChecks({ stages, frame })) test(`${handleInvalid}: ${name}`, check);
}

test('a gap stops it by default, and the message names the row and column', async () => {
  const model = await pipeline([vectorAssembler({ inputCols, outputCol: 'out' })]).fit(frame);
  expect(() => model.transform(frame)).toThrow(/Row 2 of "a" is missing/);
  expect(model.transform(frame.take([2])).values('out')).toEqual([[3, 2.5, 1, 5, 6]]);
});

import { expect, test } from 'vitest';
import { atOnce } from '../event-loop.js';
import { doubleColumn } from '../frame/doubles.js';
import { Frame } from '../frame/frame.js';
import { derive } from '../stages/derive.js';
import { col } from '../stages/expression/term.js';
import { targetEncoder } from '../stages/target-encoder.js';
import { fitStage, trainingRowsAfter } from './fit.js';
import { applyStage, startFlow } from './run.js';

test.each([
  ['TargetEncoder', targetEncoder({ inputCols: ['a', 'b'], outputCols: ['x', 'y'], numFolds: 5 })],
  ['Derive', derive({ columns: { x: col('a').div(col('b')), y: col('b').plus(1) } })],
])('a long table passes through %s a column at a time, with the same result', async (id, given) => {
  const cycle = (period: number) => doubleColumn(new Float64Array(100_000).map((_, row) => row % period));
  const flow = startFlow(new Frame(Object.entries({ a: cycle(7), b: cycle(10), label: cycle(2) })));
  const stage = { ...given, id };
  const fitted = await fitStage(stage, flow, {});
  expect([...trainingRowsAfter(stage, fitted, flow, {})]).toHaveLength(2);

  const parted = atOnce(trainingRowsAfter(stage, fitted, flow, { seed: 3 })).frame;
  const whole = applyStage(fitted, flow, { training: { seed: 3, progress() {}, warn() {} } }).frame;
  expect(parted.schema).toEqual(whole.schema);
  for (const name of ['x', 'y']) {
    const bytes = (frame: Frame) => Buffer.from((frame.column(name) as { values: Float64Array }).values.buffer);
    expect(bytes(parted).equals(bytes(whole))).toBe(true);
    expect(parted.column(name).attributes).toEqual(whole.column(name).attributes);
  }
});

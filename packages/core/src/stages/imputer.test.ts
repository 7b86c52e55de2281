import { expect, test } from 'vitest';
import { Frame, imputer } from '../index.js';
import { doubles, fitted } from './fitting.fixture.js';

const columns = { inputCol: 'n', outputCol: 'filled' };
const whole = Frame.fromColumns({ n: [1, 2, null] });

test('whole numbers truncate the mean, unless doubles are asked for', async () => {
  expect((await fitted([imputer(columns)], whole)).output.values('filled')).toEqual([1, 2, 1]);
  const { output } = await fitted([imputer({ ...columns, outputType: 'double' })], whole, doubles({ n: [33.5, null] }));
  expect(output.values('filled')).toEqual([33.5, 1.5]);
});

test('64-bit values pass through unrounded', async () => {
  const { output } = await fitted(
    [imputer({ ...columns, strategy: 'mode' })],
    Frame.fromColumns({ n: [2n ** 60n + 1n, 3n, null] }),
  );
  expect(output.values('filled')).toEqual([2n ** 60n + 1n, 3n, 3n]);
});

test('a column with no values is named', async () => {
  await expect(fitted([imputer(columns)], doubles({ n: [null, NaN] }))).rejects.toMatchObject({
    code: 'no-rows',
    details: { column: 'n' },
  });
});

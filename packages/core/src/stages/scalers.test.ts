import { expect, test } from 'vitest';
import { featureHasher, Frame, minMaxScaler, standardScaler } from '../index.js';
import { doubles, fitted } from './fitting.fixture.js';

const columns = { inputCol: 'v', outputCol: 'w' };

test('a large offset costs the deviation no precision, and null vectors take no part', async () => {
  const frame = Frame.fromColumns({ v: [[1e15 + 1, 0.1], null, [1e15 + 2, 0.1], [1e15 + 3, 0.1]] });
  const { output } = await fitted([standardScaler({ ...columns, withMean: true })], frame);
  expect(output.values('w')).toEqual([[-1, 0], null, [0, 0], [1, 0]]);
});

test('NaN in training is warned of', async () => {
  const { warnings } = await fitted(
    [standardScaler(columns)],
    Frame.fromColumns({
      v: [
        [1, NaN],
        [2, 3],
      ],
    }),
  );
  expect(warnings).toMatchObject([{ code: 'not-finite', message: expect.stringContaining('Slot "1" of "v"') }]);
});

test('min-max keeps a vector sparse when zeros stay zeros', async () => {
  const hasher = featureHasher({ inputCols: ['x'], outputCol: 'v', numFeatures: 1 });
  const { output } = await fitted([hasher, minMaxScaler(columns)], doubles({ x: [null, 2, 8] }));
  expect(output.column('w')).toMatchObject({ layout: 'sparse' });
  expect(output.values('w')).toEqual([[0], [0.25], [1]]);
});

test('a wide sparse vector is not made dense beyond what memory holds', async () => {
  const stages = [featureHasher({ inputCols: ['x'], outputCol: 'v' }), standardScaler({ ...columns, withMean: true })];
  await expect(fitted(stages, doubles({ x: new Array(3000).fill(1) }))).rejects.toMatchObject({
    code: 'limit-exceeded',
  });
});

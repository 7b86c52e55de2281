import { expect, test } from 'vitest';
import { Frame, oneHotEncoder, standardScaler, stringIndexer, vectorAssembler } from '../index.js';
import { doubles, fitted } from './fitting.fixture.js';

test('slots stay sparse, named and traced to their column through assembling and scaling', async () => {
  const { output } = await fitted(
    [
      stringIndexer({ inputCol: 'city', outputCol: 'index' }),
      oneHotEncoder({ inputCol: 'index', outputCol: 'is' }),
      vectorAssembler({ inputCols: ['is', 'km'], outputCol: 'raw' }),
      standardScaler({ inputCol: 'raw', outputCol: 'features' }),
    ],
    Frame.fromColumns({ city: ['a', 'b', 'c'], km: [1, 2, 3] }),
  );
  expect(output.column('raw').attributes?.slots?.map(({ levels }) => levels?.length)).toEqual([2, 2, undefined]);
  expect(output.column('features')).toMatchObject({ layout: 'sparse' });
  expect(output.column('features').attributes?.slots).toEqual([
    { name: 'is_a', sources: ['city'] },
    { name: 'is_b', sources: ['city'] },
    { name: 'km', sources: ['km'] },
  ]);
});

test('an index out of range is counted', async () => {
  const stage = oneHotEncoder({ inputCol: 'i', outputCol: 'hot', dropLast: false, handleInvalid: 'keep' });
  const { output, counts } = await fitted([stage], doubles({ i: [0, 1] }), doubles({ i: [1, 5] }));
  expect(output.values('hot')).toEqual([
    [0, 1, 0],
    [0, 0, 1],
  ]);
  expect(counts).toEqual({ 'unseen i': 1 });
});

test('the empty text is a category like any other', async () => {
  const stages = [
    stringIndexer({ inputCol: 'city', outputCol: 'i' }),
    oneHotEncoder({ inputCol: 'i', outputCol: 'hot' }),
  ];
  const { output } = await fitted(stages, Frame.fromColumns({ city: ['', 'a'] }));
  expect(output.values('hot')).toEqual([[1], [0]]);
});

import { expect, test } from 'vitest';
import { dateParts, Frame, imputer, listSlots, stringIndexer, vectorAssembler, vectorIndexer } from '../index.js';
import { fitted } from './fitting.fixture.js';

const train = Frame.fromColumns(
  {
    city: ['a', 'b', 'b', 'b'],
    rooms: [2, -1, 0, 2],
    km: [1, 2, 3, 4],
    on: ['2020-01-01', '2020-01-02', '2021-01-01', null],
  },
  { on: 'date' },
);

const stages = [
  stringIndexer({ inputCol: 'city', outputCol: 'indexed_city', handleInvalid: 'keep' }),
  dateParts({ inputCol: 'on', parts: ['year', 'month'] }),
  imputer({ inputCol: 'on_month', outputCol: 'month' }),
  vectorAssembler({
    inputCols: ['indexed_city', 'rooms', 'km', 'on_year', 'month'],
    outputCol: 'raw',
    handleInvalid: 'keep',
  }),
  vectorIndexer({ inputCol: 'raw', outputCol: 'features', maxCategories: 3, handleInvalid: 'keep' }),
];

test('parts of dates are never categorical, even once imputed, and the slots can be listed', async () => {
  const { model, output } = await fitted(stages, train);
  expect(output.values('features')[0]).toEqual([1, 2, 1, 2020, 1]);
  expect(listSlots(output)).toEqual(listSlots(model));
  expect(listSlots(model)).toEqual({
    categorical: [
      { index: 0, name: 'indexed_city', sources: ['city'], levels: ['b', 'a', '__unknown'] },
      { index: 1, name: 'rooms', sources: ['rooms'], levels: ['0', '-1', '2', '__unknown'] },
    ],
    numeric: [{ index: 2, name: 'km', sources: ['km'] }],
    date: [
      { index: 3, name: 'on_year', sources: ['on'], origin: 'date' },
      { index: 4, name: 'month', sources: ['on'], origin: 'date' },
    ],
  });
  expect(() => listSlots(output, 'km')).toThrow('Only a vector has slots');
});

test('unseen values are counted once, by their original column, and gaps are not among them', async () => {
  const scored = train.withColumn('city', ['z', null, 'a', 'b']).withColumn('rooms', [7, 7, null, 2]);
  const { counts } = await fitted(stages, train, scored);
  expect(counts).toEqual({
    'unseen city': 1,
    'unseen rooms': 2,
    'missing city': 1,
    'missing rooms': 1,
    'missing on': 1,
  });
});

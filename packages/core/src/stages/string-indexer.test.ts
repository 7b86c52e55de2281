import { expect, test } from 'vitest';
import { Frame, indexToString, pipeline, stringIndexer } from '../index.js';
import { javaDouble } from './category-text.js';
import { fitted } from './fitting.fixture.js';

const train = Frame.fromColumns({ city: ['b', 'a', 'c', 'c', null] });
const scored = Frame.fromColumns({ city: ['c', '__proto__', null, 'b', '__proto__'] });
const columns = { inputCol: 'city', outputCol: 'index' };

test('keep gives gaps and unseen values one index more, and counts them apart', async () => {
  const { output, counts, learned } = await fitted(
    [stringIndexer({ ...columns, handleInvalid: 'keep' })],
    train,
    scored,
  );
  expect(output.values('index')).toEqual([0, 3, 3, 2, 3]);
  expect(output.column('index').attributes).toEqual({ levels: ['c', 'a', 'b', '__unknown'], sources: ['city'] });
  expect(counts).toEqual({ 'missing city': 1, 'unseen city': 2 });
  expect(learned?.[1]).toEqual({ column: 'city', label: 'a', index: 1 });
});

test('skip drops those rows, and error names the first', async () => {
  const { output, counts } = await fitted([stringIndexer({ ...columns, handleInvalid: 'skip' })], train, scored);
  expect([output.values('city'), counts['skipped city']]).toEqual([['c', 'b'], 3]);
  await expect(fitted([stringIndexer(columns)], train, scored)).rejects.toThrow(
    'StringIndexer: Row 2 of "city" holds "__proto__", which was not seen in training.',
  );
});

test('a text that is in the dictionary but in no row gets no label', async () => {
  const { learned } = await fitted([stringIndexer(columns)], train.take([0, 2]));
  expect(learned?.map(({ label }) => label)).toEqual(['b', 'c']);
});

test('booleans and dates are indexed by their text', async () => {
  const frame = Frame.fromColumns(
    { flag: [true, false, true], on: ['2020-01-02', '2020-01-01', '2020-01-02'] },
    { on: 'date' },
  );
  const { learned } = await fitted([stringIndexer({ inputCols: ['flag', 'on'], outputCols: ['f', 'o'] })], frame);
  expect(learned?.map(({ label }) => label)).toEqual(['true', 'false', '2020-01-02', '2020-01-01']);
});

test('a label among several inputs is not needed to transform the others', async () => {
  const stages = [stringIndexer({ inputCols: ['answer', 'city'], outputCols: ['label', 'index'] })];
  const frame = Frame.fromColumns({ answer: ['no', 'yes', 'no'], city: ['b', 'a', 'a'] });
  const model = await pipeline(stages, { target: 'answer' }).fit(frame);
  expect(model.transform(frame.select('city')).toRows()[0]).toEqual({ city: 'b', index: 1 });
});

test('the single and multi-column forms do not mix', () => {
  expect(() => stringIndexer({ inputCol: 'a', outputCols: ['b'] })).toThrow('Set either inputCol and outputCol');
  expect(() => stringIndexer({ inputCols: ['a', 'b'], outputCols: ['c'] })).toThrow(
    'inputCols has 2 names and outputCols has 1',
  );
});

test('IndexToString allows a label twice', async () => {
  const stage = indexToString({ inputCol: 'index', outputCol: 'name', labels: ['low', 'high', 'low'] });
  const { output } = await fitted([stage], Frame.fromColumns({ index: [2, 1, 0] }));
  expect(output.countBy('name').toRows()).toEqual([
    { name: 'low', count: 2 },
    { name: 'high', count: 1 },
  ]);
});

test('doubles are spelt as in Java', () => {
  const values = [1, -0, 0.001, 0.00099, 9_999_999, 1e7, -1.25e21];
  expect(values.map(javaDouble)).toEqual(['1.0', '-0.0', '0.001', '9.9E-4', '9999999.0', '1.0E7', '-1.25E21']);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bucketizer, featureStages, pipeline, Pipeline, quantileDiscretizer } from '../index.js';
import { doubles, fitted } from './fitting.fixture.js';
import { quantiles } from './quantiles.js';

const columns = { inputCol: 'x', outputCol: 'bucket' };

test('infinite edges survive JSON, as text', async () => {
  const model = await pipeline([bucketizer({ ...columns, splits: [-Infinity, 7, Infinity] })]).fit(doubles({ x: [1] }));
  const [{ state: _state, ...stage }] = JSON.parse(JSON.stringify(model.data.stages));
  expect(stage.params.splits).toEqual(['-Infinity', 7, 'Infinity']);
  const { stages } = Pipeline.fromData({ stages: [stage] }, featureStages);
  const { output } = await fitted([...stages], doubles({ x: [-Infinity, 6.9, 7, Infinity] }));
  expect(output.values('bucket')).toEqual([0, 0, 1, 1]);
  expect(output.column('bucket').attributes?.levels).toEqual(['[-Infinity, 7)', '[7, Infinity]']);
});

test('bad edges and values outside them are explained', async () => {
  expect(() => bucketizer({ ...columns, splits: [0, 1] })).toThrow('at least 3 edges');
  expect(() => bucketizer({ ...columns, splits: [0, NaN, 2] })).toThrow('must rise strictly');
  expect(() => bucketizer(columns)).toThrow('Set splits with inputCol');
  await expect(fitted([bucketizer({ ...columns, splits: [0, 1, 2] })], doubles({ x: [2, 3] }))).rejects.toThrow(
    'Row 2 of "x" holds 3, which is outside the splits, 0 to 2.',
  );
});

test('a bucket is the number of inner edges at or below the value', () =>
  fc.assert(
    fc.asyncProperty(fc.uniqueArray(fc.integer({ min: -9, max: 9 }), { minLength: 1 }), async (inner) => {
      const splits = [-Infinity, ...inner.toSorted((a, b) => a - b), Infinity];
      const x = Array.from({ length: 41 }, (_, at) => at / 2 - 10);
      const { output } = await fitted([bucketizer({ ...columns, splits })], doubles({ x }));
      expect(output.values('bucket')).toEqual(x.map((value) => inner.filter((edge) => edge <= value).length));
    }),
    { seed: 1, numRuns: 30 },
  ));

test('quantiles are those of the sorted values', () =>
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: -40, max: 40 }), { minLength: 1, maxLength: 600, size: 'max' }),
      (values) => {
        const sorted = values.toSorted((a, b) => a - b);
        const probabilities = [0.01, 0.25, 0.5, 0.51, 1];
        const expected = probabilities.map((p) => sorted[Math.ceil(p * values.length) - 1]);
        expect(quantiles(Float64Array.from(values), probabilities)).toEqual(expected);
      },
    ),
    { seed: 2 },
  ));

test('the discretizer warns when ties leave fewer buckets', async () => {
  const { learned, warnings } = await fitted(
    [quantileDiscretizer({ ...columns, numBuckets: 4 })],
    doubles({ x: [1, 1, 1, 1, 2] }),
  );
  expect(learned?.map(({ range }) => range)).toEqual(['[-Infinity, 1)', '[1, Infinity]']);
  expect(warnings).toMatchObject([{ code: 'fewer-buckets', column: 'x' }]);
});

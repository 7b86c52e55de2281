import fc from 'fast-check';
import { expect, test } from 'vitest';
import { metadataJson } from './metadata.js';
import { decodeTable } from './read-table.js';
import { sparkStage, stageFolder } from './stage.js';
import { doubles, type SparkTable } from './table.js';
import { encodeTable } from './write-table.js';

const roundTrip = async (table: SparkTable) => (await Promise.all((await encodeTable(table)).map(decodeTable))).flat();

test('another library reads back any nested rows', async () => {
  const columns: SparkTable['columns'] = {
    labels: { list: { list: 'string' } },
    node: { fields: { id: 'integer', stats: doubles, leaf: 'boolean' } },
    map: { key: 'integer', value: 'double' },
  };
  const node = fc.record({ id: fc.integer(), stats: fc.array(fc.double()), leaf: fc.boolean() });
  const entries = fc.uniqueArray(fc.record({ key: fc.nat(), value: fc.double() }), {
    minLength: 1,
    selector: ({ key }) => key,
  });
  const row = fc.record({ labels: fc.array(fc.array(fc.string({ unit: 'grapheme' }))), node, map: entries });
  await fc.assert(
    fc.asyncProperty(fc.array(row, { minLength: 1 }), async (rows) => {
      const expected = rows.map((one) => ({
        ...one,
        map: Object.fromEntries(one.map.map(({ key, value }) => [key, value])),
      }));
      expect(await roundTrip({ columns, rows })).toEqual(expected);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('a long table spans files', async () => {
  const rows = Array.from({ length: 50_001 }, (_, id) => ({ id }));
  expect(await encodeTable({ columns: { id: 'integer' }, rows })).toHaveLength(2);
  expect(await roundTrip({ columns: { id: 'integer' }, rows })).toEqual(rows);
});

test('a double param always has a fraction or an exponent', () => {
  const json = metadataJson(
    sparkStage('feature.X', { min: 0, max: 1e21, maxIter: 3, splits: ['-Infinity', 2, 'NaN'] }),
  );
  expect(json).toContain('"paramMap":{"min":0.0,"max":1e+21,"maxIter":3,"splits":["-Inf",2.0,"NaN"]}');
});

test("a stage's index is padded to the digits of the number of stages", () => {
  expect([stageFolder(8, 9, 'a'), stageFolder(9, 10, 'a')]).toEqual(['stages/8_a', 'stages/09_a']);
});

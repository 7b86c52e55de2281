import { Frame } from '@autopipe/core';
import { textAt } from '@autopipe/core/internal';
import { readTable, writeTable } from '@autopipe/formats';
import { localStore } from '@autopipe/storage';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { python, scratchFolder } from '../tools/processes.js';
import { asText, numbers } from './numbers.fixture.js';
import { script } from './tagged.fixture.js';

const folder = scratchFolder();
const at = (name: string) => ({ store: localStore, path: `${folder.path}/${name}` });
const row = {
  n: 1,
  big: 2n ** 53n + 1n,
  x: 0.5,
  yes: true,
  text: 'é',
  day: '2024-02-29',
  at: '1970-01-01T00:00:01.000002Z',
  v: [1, 2],
  nested: { tags: ['a', null] },
};
let spark;

beforeAll(async () => {
  await writeTable(at('ours.parquet'), Frame.fromRows([row, {}], { day: 'date', at: 'timestamp' }));
  spark = JSON.parse(await python('spark', [script('spark_tables.py'), folder.path]));
});
afterAll(folder.remove);

test.each(['parquet', 'json', 'csv'])("reads Spark's partitioned %s folder", async (name) => {
  const frame = (await readTable(at(name))).sort('id').select('big', 'price', 'at', 'city', 'day');
  expect(frame.schema.map(({ type }) => type)).toEqual(['int64', 'double', 'timestamp', 'string', 'date']);
  expect([0, 1, 2].map((row) => frame.data.map(([, column]) => textAt(column, row)))).toEqual([
    ['9007199254740993', '19.99', '2024-03-25T01:02:03.000004Z', 'a/b=c %', '2024-02-29'],
    [null, null, null, null, '2024-02-29'],
    ['-1', '5', '1969-12-31T23:59:59.999999Z', '00501', '1999-01-01'],
  ]);
});

test.each(['uncompressed', 'snappy', 'gzip', 'lz4', 'lz4_raw', 'zstd'])("reads Spark's %s Parquet", async (codec) => {
  expect(asText(await readTable(at(codec))) === asText(numbers)).toBe(true);
});

test("reads Spark's intervals as seconds", async () => {
  const term = (365.25 + 60) * 86_400;
  expect((await readTable(at('intervals'))).toRows()).toEqual([
    { wait: 58 * 3600, term, inner: { n: 5n, waits: [1.5] } },
  ]);
});

test.each(['vectors', 'legacy'])("reads Spark's ML vectors and lists: %s", async (name) => {
  const frame = await readTable(at(name));
  expect(frame.column('features')).toMatchObject({ type: 'vector', size: 3 });
  expect([frame.values('features'), frame.values('list')]).toEqual([
    [[1, 2, 3], [0, 0, 0.5], null],
    [[1n], [], null],
  ]);
});

test('Spark reads our Parquet with the types that it expects', () => {
  const types = {
    n: 'int',
    big: 'bigint',
    x: 'double',
    yes: 'boolean',
    text: 'string',
    day: 'date',
    at: 'timestamp',
    v: 'vector',
    nested: 'struct<tags:array<string>>',
  };
  expect(spark).toEqual({
    types,
    rows: [{ ...row, big: '9007199254740993', at: '1000002', v: { type: 1, values: [1, 2] } }, {}],
  });
});

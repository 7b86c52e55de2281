// Spark wrote these tables, by interop/tables/spark_lakes.py. The expected rows follow from its statements.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Frame, type Notice } from '@autopipe/core';
import { localStore as store } from '@autopipe/storage';
import { afterAll, expect, test } from 'vitest';
import { describeTable, readTable, type ReadOptions } from '../index.js';
import { encoded } from '../table/bytes.fixture.js';
import { readDeletionVector } from './deletion-vector.js';

const fixture = (name: string) => join(import.meta.dirname, 'fixtures', name);
const scratch = mkdtempSync(join(tmpdir(), 'autopipe-lake-'));
afterAll(() => rmSync(scratch, { recursive: true }));

const read = async (path: string, options?: ReadOptions) => (await readTable({ store, path }, options)).sort('id');
const idsOf = (frame: Frame) => frame.values('id').map(Number);

test.each(['iceberg-positions', 'iceberg-vectors'])(
  '%s lacks its deleted rows, and has an updated one once',
  async (name) => {
    const frame = await read(fixture(name));
    expect(idsOf(frame)).toEqual([0, 3, 4, 5, 6, 7]);
    expect(frame.row(2)).toEqual({ id: 4n, city: 'Graz', code: 'new' });
  },
);

test('an equality delete holds for earlier rows, in its own partition or in all, and matches a gap', async () => {
  // k0 and k1 were deleted in Graz, which has the even ids; then gaps everywhere; then rows 8 to 11 were added.
  expect(idsOf(await read(fixture('iceberg-values')))).toEqual([1, 2, 5, 6, 8, 9, 10, 11]);
});

test('a Delta table with vectors, mapped columns, a v2 checkpoint and a variant', async () => {
  const notices: Notice[] = [];
  const frame = await read(fixture('delta-sales'), { onNotice: (notice) => notices.push(notice) });
  expect(idsOf(frame)).toEqual([0, 3, 5, 6, 7]);
  expect(frame.row(1)).toEqual({ id: 3n, city: 'Porto', amount: 4.5 });
  expect(notices).toMatchObject([{ code: 'unreadable-column', column: 'extra' }]);
  expect(idsOf(await read(fixture('delta-sales'), { version: 1 }))).toEqual([0, 3, 4, 5, 6, 7]);
  expect(await describeTable({ store, path: fixture('delta-sales') })).toMatchObject({ version: '2', rows: 5 });
});

test.each([
  ['delta-sales', '.bin'],
  ['iceberg-vectors', '.puffin'],
])('%s is refused, and not read with its deleted rows, if a vector is damaged or gone', async (name, extension) => {
  const copy = join(scratch, name);
  cpSync(fixture(name), copy, { recursive: true });
  const vectors = readdirSync(copy, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith(extension));
  for (const file of vectors) {
    const bytes = readFileSync(join(copy, file));
    writeFileSync(join(copy, file), bytes.with(38, bytes[38] ^ 1));
  }
  await expect(read(copy)).rejects.toMatchObject({ code: 'damaged-file' });
  for (const file of vectors) rmSync(join(copy, file));
  await expect(read(copy)).rejects.toMatchObject({ code: 'not-found' });
});

test("a first commit may lack a schema, and a vector may be inline, as in the Delta protocol's example", async () => {
  const path = join(scratch, 'late');
  const schemaString = JSON.stringify({ type: 'struct', fields: [{ name: 'id', type: 'integer' }] });
  const metaData = { format: { provider: 'parquet' }, partitionColumns: [] };
  const deletionVector = {
    storageType: 'i',
    pathOrInlineDv: 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
    sizeInBytes: 40,
    cardinality: 6,
  };
  const commits = [
    [{ protocol: { minReaderVersion: 3, readerFeatures: ['deletionVectors'] } }, { metaData }],
    [{ metaData: { ...metaData, schemaString } }, { add: { path: 'a.parquet', size: 1, deletionVector } }],
  ];
  const ids = Array.from({ length: 30 }, (_, id) => id);
  mkdirSync(join(path, '_delta_log'), { recursive: true });
  writeFileSync(join(path, 'a.parquet'), await encoded(Frame.fromColumns({ id: ids }), 'parquet'));
  commits.forEach((actions, version) => {
    const lines = actions.map((action) => JSON.stringify(action));
    writeFileSync(join(path, '_delta_log', `${String(version).padStart(20, '0')}.json`), lines.join('\n'));
  });
  expect(idsOf(await read(path))).toEqual(ids.filter((id) => ![3, 4, 7, 11, 18, 29].includes(id)));
  await expect(read(path, { version: 0 })).rejects.toMatchObject({ code: 'no-rows' });
});

test('a bitmap of runs may not hold more rows than its vector says', () => {
  // One container, which has one run of 65,536 positions.
  const bytes = Buffer.from(
    'd1d33964' + '0100000000000000' + '00000000' + '3b300000' + '01' + '0000ffff' + '0100' + '0000ffff',
    'hex',
  );
  let count = 0;
  readDeletionVector(bytes, 65_536, () => count++);
  expect(count).toBe(65_536);
  expect(() => readDeletionVector(bytes, 10, () => count++)).toThrow('more rows than it says');
});

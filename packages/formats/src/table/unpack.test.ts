import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { Frame } from '@autopipe/core';
import { expect, test } from 'vitest';
import { POLARS_LZ4, SMALL_CSV, SMALL_ZSTD, zipOf } from '../bytes/samples.fixture.js';
import { readTable } from '../index.js';
import { reading } from '../text/reading.fixture.js';
import { encoded } from './bytes.fixture.js';

const read = reading();
const rows = Array.from({ length: 16 }, (_, at) => (at % 2 === 0 ? { city: 'Graz', n: 1 } : { city: 'Porto', n: 2 }));
const skippable = Buffer.from('502a4d1802000000ffff', 'hex');

test.each([
  ['zstd', SMALL_ZSTD],
  ['zstd after a frame to skip', Buffer.concat([skippable, SMALL_ZSTD])],
  ['a zip from a Mac', zipOf({ 'data/t.csv': SMALL_CSV, '__MACOSX/data/._t.csv': 'x' })],
  ['gzip in a zip', zipOf({ 't.csv.gz': gzipSync(SMALL_CSV) })],
  ['Parquet in a zip', zipOf({ 't.parquet': await encoded(Frame.fromRows(rows), 'parquet') })],
  ['a workbook in a zip', zipOf({ 't.xlsx': await encoded(Frame.fromRows(rows), 'xlsx') })],
])('reads %s, also from a stream', async (_, bytes) => {
  expect((await readTable(bytes)).toRows()).toEqual(rows);
  expect((await readTable(Readable.from([bytes]))).toRows()).toEqual(rows);
});

test('notes beside a table are named, and a second table is refused', async () => {
  expect((await read(zipOf({ 'README.txt': 'a', 't.csv': SMALL_CSV }))).warnings).toEqual(['other-files']);
  await expect(read(zipOf({ 'a.csv': SMALL_CSV, 'b.csv': SMALL_CSV }))).rejects.toThrow('2 files ("a.csv", "b.csv")');
  await expect(read(zipOf({ mimetype: 'x', 'content.xml': '<a/>' }))).rejects.toThrow('OpenDocument');
});

test('reads the LZ4 that Polars writes', async () => {
  expect((await readTable(POLARS_LZ4)).values('id')).toEqual(
    Array.from({ length: 24 }, (_, at) => BigInt(1 + (at % 3))),
  );
});

const lz4Frame = POLARS_LZ4.indexOf(Buffer.from('04224d18', 'hex'));

test.each([
  ['zstd', SMALL_ZSTD, 4, SMALL_ZSTD.length],
  ['zip', zipOf({ t: SMALL_CSV }), 31, 55],
  ['LZ4', POLARS_LZ4, lz4Frame, lz4Frame + 40],
])('no changed bit in %s data gives other values', async (_, bytes, start, end) => {
  const sound = (await readTable(bytes)).toRows();
  for (let at = start; at < end; at++) {
    const frame = await readTable(bytes.with(at, bytes[at] ^ 2)).catch((error: unknown) => {
      expect(error).toHaveProperty('code');
    });
    if (frame) expect(frame.toRows()).toEqual(sound);
  }
  await expect(readTable(bytes.subarray(0, end - 6))).rejects.toMatchObject({ code: 'damaged-file' });
});

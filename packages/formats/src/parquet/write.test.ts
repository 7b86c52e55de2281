import { columnFrom, Frame } from '@autopipe/core';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { expect, test } from 'vitest';
import { readTable } from '../index.js';
import { encoded } from '../table/bytes.fixture.js';
import { seeded } from '../text/reading.fixture.js';
import { pack, packedHeader, readBitPacked, readHybrid } from './hybrid.js';

const fileOf = async (frame: Frame) => new Uint8Array(await encoded(frame, 'parquet')).buffer;

test("hyparquet's own reader and ours read what we write, with and without dictionaries and gaps", async () => {
  const row = fc.record({
    few: fc.option(fc.constantFrom(0, -0, 1.5)),
    any: fc.double(),
    whole: fc.option(fc.integer({ min: -3, max: 20 })),
    long: fc.option(fc.constantFrom(-1n, 2n ** 63n - 1n, 2n ** 32n)),
    flag: fc.option(fc.boolean()),
    text: fc.option(fc.string({ unit: 'grapheme', maxLength: 2 })),
  });
  const types = {
    few: 'double',
    any: 'double',
    whole: 'int32',
    long: 'int64',
    flag: 'boolean',
    text: 'string',
  } as const;
  const check = async (rows: object[]) => {
    const frame = Frame.fromRows(rows, types);
    const file = await fileOf(frame);
    expect(await parquetReadObjects({ file })).toEqual(rows);
    expect((await readTable(new Uint8Array(file))).toRows()).toEqual(rows);
  };
  await fc.assert(fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 70, size: 'max' }), check), {
    ...seeded,
    numRuns: 40,
  });
});

test('statistics bound the values, so that a reader which skips row groups by them loses no row', async () => {
  const frame = new Frame([
    ['x', columnFrom([2.5, null, 0, 1], 'double')],
    ['nan', columnFrom([1, NaN, 2, 3], 'double')],
    ['n', columnFrom([-5n, 2n ** 40n, null, null], 'int64')],
    ['i', columnFrom([0, 7, 7, 7], 'int32')],
    ['t', columnFrom(['b', 'é', 'a', null], 'string')],
  ]);
  const { columns } = parquetMetadata(await fileOf(frame)).row_groups[0];
  const ranges = columns.map(({ meta_data: chunk }) => [
    chunk?.statistics?.min_value,
    chunk?.statistics?.max_value,
    chunk?.statistics?.null_count,
  ]);
  expect(ranges).toEqual([
    [-0, 2.5, 1n],
    [undefined, undefined, 0n],
    [-5n, 2n ** 40n, 2n],
    [0, 7, 0n],
    ['a', 'é', 1n],
  ]);
});

test("bits are packed as in the examples of Parquet's specification", () => {
  const values = Int32Array.of(0, 1, 2, 3, 4, 5, 6, 7);
  expect([...pack(values, 3)]).toEqual([0b10001000, 0b11000110, 0b11111010]);
  expect(readBitPacked(Uint8Array.of(0b00000101, 0b00111001, 0b01110111), 3, 8)).toEqual(values);
});

test('packed values of every width are unpacked', () => {
  for (let width = 1; width <= 32; width++) {
    const values = Array.from({ length: 24 }, (_, at) => BigInt.asUintN(width, BigInt(at + 1) * 0x9e3779b97fn));
    const bits = values.reduceRight((sum, value) => (sum << BigInt(width)) | value, 0n);
    const bytes = Array.from({ length: 3 * width }, (_, at) => Number((bits >> BigInt(8 * at)) & 0xffn));
    const read = readHybrid(Uint8Array.from([...packedHeader(24), ...bytes]), width, 24);
    expect([...read]).toEqual(values.map((value) => Number(value) | 0));
  }
});

import { Frame } from '@autopipe/core';
import { expect, test } from 'vitest';
import { readTable } from '../index.js';
import { readHybrid } from '../parquet/hybrid.js';
import { encoded } from '../table/bytes.fixture.js';
import { storedColumn } from '../typed/values.js';

test.each(['parquet', 'arrow'])('%s may be nested 64 deep, and no deeper', async (format) => {
  const nested = (depth: number) => {
    const shape = Array.from({ length: depth }).reduce((item) => ({ kind: 'list', item }), { kind: 'int32' });
    return encoded(new Frame([['deep', storedColumn(shape, [[[]]])]]), format);
  };
  expect((await readTable(await nested(64))).values('deep')).toEqual([[[]]]);
  await expect(readTable(await nested(65))).rejects.toMatchObject({ code: 'limit-exceeded' });
});

test('a Parquet page that claims more than 1 GiB is refused before it is decompressed', async () => {
  const bytes = await encoded(Frame.fromRows([{ n: 1 }]), 'parquet');
  // After the magic and the page's type come Thrift's field header and the size, as a zigzag varint.
  bytes.set([0x15, 0xfe, 0xff, 0xff, 0xff, 0x0f, 0x15, 0x02, 0x00], 6);
  await expect(readTable(bytes)).rejects.toMatchObject({ code: 'limit-exceeded' });
});

test('a run is held to the values that its page has', () => {
  expect([...readHybrid(Uint8Array.of(0xfe, 0xff, 0xff, 0xff, 0x0f, 5), 3, 2)]).toEqual([5, 5]);
  // The example in Parquet's description of its encodings.
  expect([...readHybrid(Uint8Array.of(3, 0x88, 0xc6, 0xfa), 3, 8)]).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(() => readHybrid(Uint8Array.of(3, 0x88), 3, 8)).toThrow('ends early');
});

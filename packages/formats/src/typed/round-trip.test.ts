import { Readable } from 'node:stream';
import { AutopipeError, Frame } from '@autopipe/core';
import { textAt } from '@autopipe/core/internal';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readTable, scanTable } from '../index.js';
import { encoded } from '../table/bytes.fixture.js';

const text = fc.string({ unit: 'binary', maxLength: 5 });
const date = fc.date({ noInvalidDate: true });
const cells = {
  int32: fc.integer(),
  int64: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  double: fc.double(),
  boolean: fc.boolean(),
  string: text,
  date,
  timestamp: date,
  opaque: fc.record({ constructor: fc.array(fc.option(text)), x: fc.option(fc.boolean()) }, { noNullPrototype: true }),
};
const row = fc.record(Object.fromEntries(Object.entries(cells).map(([name, cell]) => [name, fc.option(cell)])));
const frames = fc
  .array(row, { minLength: 1, maxLength: 40, size: 'max' })
  .map((rows) =>
    Frame.fromRows(rows, Object.fromEntries(Object.keys(cells).map((type) => [type, type]))).rename(
      'int32',
      '__proto__',
    ),
  );
const contents = (frame: Frame) =>
  frame.schema.map((field) => [
    field,
    JSON.stringify(frame.values(field.name), (_, v) =>
      typeof v === 'bigint' || typeof v === 'number' ? `${Object.is(v, -0) ? '-' : ''}${v}` : v,
    ),
  ]);

describe.each(['parquet', 'arrow', 'arrows'])('%s', (format) => {
  test('gives back any frame', async () => {
    const property = fc.asyncProperty(frames, async (frame) => {
      expect(contents(await readTable(await encoded(frame, format)))).toEqual(contents(frame));
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('keeps vectors, and the types of a table with no rows', async () => {
    const frame = Frame.fromRows([
      { v: null, n: 1 },
      { v: [1.5, -2], n: 2 },
    ]);
    expect((await readTable(await encoded(frame, format))).column('v')).toMatchObject({ type: 'vector', size: 2 });
    expect((await readTable(await encoded(frame, format))).values('v')).toEqual([null, [1.5, -2]]);
    expect((await readTable(await encoded(frame.drop('v').take(0), format))).schema).toEqual([
      { name: 'n', type: 'int32' },
    ]);
  });

  test('nested values of no one type become JSON text, with a notice', async () => {
    const notices = [];
    const bytes = await encoded(Frame.fromRows([{ a: { b: 1 } }, { a: ['x'] }]), format, {
      onNotice: ({ code }) => notices.push(code),
    });
    expect([(await readTable(bytes)).values('a'), notices]).toEqual([['{"b":1}', '["x"]'], ['written-as-json']]);
  });

  test('structs of different files keep all their members, or are refused', async () => {
    const parts = await Promise.all(
      [{ a: 'x' }, { b: 'y' }].map(async (s) => readTable(await encoded(Frame.fromRows([{ s }]), format))),
    );
    expect((await readTable(await encoded(Frame.concat(parts), format))).values('s')).toEqual([
      { a: 'x', b: null },
      { a: null, b: 'y' },
    ]);
    await expect(encoded(Readable.from(parts), format)).rejects.toMatchObject({ code: 'type-mismatch' });
  });

  test('is scanned in bounded batches', async () => {
    const frame = Frame.fromColumns({ n: Array.from({ length: 140_000 }, (_, n) => n) });
    let next = 0;
    for await (const batch of scanTable(Readable.from([await encoded(frame, format)]))) {
      expect(batch.numRows).toBeLessThanOrEqual(65_536);
      expect(textAt(batch.column('n'), 0)).toBe(String(next));
      next += batch.numRows;
    }
    expect(next).toBe(frame.numRows);
  });

  test('when damaged, gives a table or a coded error', async () => {
    const bytes = await encoded(fc.sample(frames, { seed: 2, numRuns: 1 })[0], format);
    const options = { format: format === 'parquet' ? 'parquet' : 'arrow' } as const;
    const property = fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, byte) => {
      await readTable(Uint8Array.from(bytes).with(at, byte), options).catch((error) =>
        expect(error).toBeInstanceOf(AutopipeError),
      );
    });
    await fc.assert(property, { seed: 3, numRuns: 200 });
    await expect(readTable(bytes.subarray(0, -20), options)).rejects.toMatchObject({ code: 'damaged-file' });
  });
});

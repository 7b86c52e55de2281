import { Readable } from 'node:stream';
import { AutopipeError, Frame } from '@autopipe/core';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseRecord, stringifyRecord } from '../record.js';
import { encoded } from '../table/bytes.fixture.js';
import { collect, fileOf, frames, inPieces, reading, seeded } from '../text/reading.fixture.js';
import { scanInBatches } from './read.js';

const read = reading('json');
const lines = (values: string[]) => values.map((value) => `{"x":${value}}\n`).join('');

describe('one record', () => {
  it('keeps long integers exact, and leaves those in text and fractions alone', () => {
    const text =
      '{"id":9007199254740993,"a":[-9007199254740993,9007199254740991],"s":"\\":9007199254740993","f":1234567890123456.5}';
    const expected = {
      id: 9007199254740993n,
      a: [-9007199254740993n, 9007199254740991],
      s: '":9007199254740993',
      f: 1234567890123456.5,
    };
    expect(parseRecord(text)).toEqual(expected);
    expect(stringifyRecord(expected)).toBe(text);
  });

  it('treats __proto__ as an ordinary key', () => {
    const text = '{"__proto__":{"id":9007199254740993}}';
    expect(Object.entries(parseRecord(text) as object)).toEqual([['__proto__', { id: 9007199254740993n }]]);
    expect(stringifyRecord(parseRecord(text))).toBe(text);
  });

  it('writes what JSON does beside a long integer, and reads it back', () => {
    const check = (value: unknown) => {
      const text = `[${JSON.stringify(value)},9007199254740993]`;
      expect(stringifyRecord([value, 9007199254740993n])).toBe(text);
      expect(stringifyRecord(parseRecord(text))).toBe(text);
    };
    fc.assert(fc.property(fc.jsonValue(), check), seeded);
  });

  it('refuses what is not JSON, or is nested too deeply', () => {
    expect(() => parseRecord('{9007199254740993:1}')).toThrow(expect.objectContaining({ code: 'bad-json' }));
    expect(() => parseRecord('['.repeat(100_000))).toThrow(expect.objectContaining({ code: 'limit-exceeded' }));
  });
});

describe('tables', () => {
  it.each([
    '{"b":1,"2024":"}"}\r\n\r\n{"2024":"\\""}',
    '\ufeff[\n {\n  "b": 1,\n  "2024": "}"\n },\n {"2024":"\\""},\n]',
  ])('reads %j', async (text) => {
    const { frame, columns } = await read(text);
    expect([frame.names, columns]).toEqual([['b', '2024'], { b: [1, null], 2024: ['}', '"'] }]);
  });

  it.each<[string[], string, unknown[], string[]?]>([
    [['1', '3000000000'], 'int64', [1n, 3000000000n]],
    [['9007199254740993', '9007199254740992', '1'], 'int64', [9007199254740993n, 9007199254740992n, 1n]],
    [['"9007199254740993"'], 'string', ['9007199254740993']],
    [['2', '1.5', 'NaN', '-Infinity', '"n/a"', '"2.5"'], 'double', [2, 1.5, null, -Infinity, null, 2.5]],
    [['1e300', '1'], 'double', [1e300, 1]],
    [['true', 'null'], 'boolean', [true, null]],
    [['"2024-03-25"'], 'date', [new Date('2024-03-25')]],
    [['""', '"NULL"', '"true"'], 'string', ['', 'NULL', 'true']],
    [['" a"'], 'string', [' a'], ['padded-text']],
    [['"1"', '"2"'], 'string', ['1', '2'], ['stray-text']],
    [['1', '2', '"K7"'], 'string', ['1', '2', 'K7'], ['stray-text']],
    [['1', '[1,{"a":9007199254740993}]'], 'opaque', [1, [1, { a: 9007199254740993n }]]],
  ])('%j is %s', async (cells, type, x, warnings = []) => {
    const result = await read(lines(cells));
    expect([result.types, result.columns.x, result.warnings]).toEqual([[type], x, warnings]);
  });

  it('gives every batch the keys and types of the whole file', async () => {
    const text = `${lines(Array(20).fill('1'))}{"x":1.5,"constructor":true}`;
    const batches = await collect(scanInBatches(fileOf(text), {}, 32));
    expect(batches.length).toBeGreaterThan(2);
    expect(batches[0].schema).toEqual([
      { name: 'x', type: 'double' },
      { name: 'constructor', type: 'boolean' },
    ]);
    expect(Frame.concat(batches).values('constructor')).toEqual([...Array(20).fill(null), true]);
  });

  it.each([
    ['', 'no-rows', 'is empty'],
    ['{"x":1}\n{"x":1,}\n', 'bad-json', 'Line 2'],
    ['{"x":1}\n{"x":1\n{"x":2}', 'bad-json', 'Line 2'],
    ['[{"x":1}', 'bad-json', 'cut short'],
    ['[[1,2],3]', 'bad-json', 'one object'],
  ])('refuses %j', (text, code, words) =>
    expect(read(text)).rejects.toMatchObject({ code, message: expect.stringContaining(words) }),
  );

  it.each(['jsonl', 'json'] as const)('reads back the %s that it writes, wherever pieces end', async (format) => {
    const check = async (frame: Frame, piece: number) => {
      const bytes = await encoded(Readable.from([frame.take(0), frame, frame]), format);
      const back = await collect(scanInBatches(inPieces(bytes, piece), { schema: frame.schema }, 10 * piece));
      expect(Frame.concat(back).toRows()).toEqual([...frame.toRows(), ...frame.toRows()]);
    };
    await fc.assert(fc.asyncProperty(frames, fc.integer({ min: 1, max: 50 }), check), { ...seeded, numRuns: 60 });
  });

  it('writes arrays that JSON.parse takes', async () => {
    const frame = Frame.fromRows([
      { a: 'x\n', b: NaN },
      { a: null, b: 0.1 },
    ]);
    expect(JSON.parse(String(await encoded(frame, 'json')))).toEqual([
      { a: 'x\n', b: null },
      { a: null, b: 0.1 },
    ]);
    expect(JSON.parse(String(await encoded(frame.take(0), 'json')))).toEqual([]);
  });

  it('gives a table or a coded error for a damaged file', async () => {
    const check = async (at: number, byte: number) => {
      const bytes = Buffer.from('[{"a":"é\\"","b":[1,{"c":9007199254740993}]},\n{"a":null}]');
      bytes[at % bytes.length] = byte;
      const result = await read(bytes).then(
        ({ frame }) => frame,
        (error) => error,
      );
      if (!(result instanceof Frame)) expect(result).toBeInstanceOf(AutopipeError);
    };
    await fc.assert(fc.asyncProperty(fc.nat(), fc.nat(255), check), seeded);
  });
});

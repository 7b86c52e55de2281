import { Frame, type Notice } from '@autopipe/core';
import fc from 'fast-check';
import { inMemory, type Bytes } from '../bytes/bytes.js';
import { readTable, type ReadOptions, type TableFormat } from '../index.js';

export const seeded = { seed: 7, numRuns: 150 };

export const bytesOf = (text: string | Uint8Array) => (typeof text === 'string' ? Buffer.from(text) : text);

export const fileOf = (text: string | Uint8Array) => inMemory(bytesOf(text));

export async function collect<T>(items: AsyncIterable<T>) {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export const joined = async (pieces: AsyncIterable<Uint8Array>) => Buffer.concat(await collect(pieces));

/** Bytes whose pieces end anywhere, even inside a character. */
export const inPieces = (bytes: Uint8Array, size: number): Bytes => ({
  name: 'the input',
  *open() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  },
});

/** What a reader makes of some text: its columns' values and types, and what it said. */
export const reading = (format?: TableFormat) => async (text: string | Uint8Array, options?: ReadOptions) => {
  const notices: Notice[] = [];
  const frame = await readTable(bytesOf(text), {
    format,
    ...options,
    onNotice: (notice: Notice) => notices.push(notice),
  });
  const warnings = notices.filter(({ code }) => code !== 'dialect' && code !== 'spelling');
  return {
    frame,
    columns: Object.fromEntries(frame.names.map((name) => [name, frame.values(name)])),
    types: frame.schema.map(({ type }) => type),
    warnings: warnings.map(({ code }) => code),
    said: notices.map(({ message }) => message).join('\n'),
  };
};

export const awkwardText = fc.string({ unit: fc.constantFrom(...'ab1,;"\' \t\r\n=+-@\\é€😀'), maxLength: 8 });

const instants = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
const decimals = fc.tuple(fc.integer(), fc.nat(8)).map(([digits, places]) => digits / 10 ** places);
const row = fc.record({
  whole: fc.option(fc.integer()),
  long: fc.option(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })),
  real: fc.option(fc.oneof(decimals, fc.double({ noNaN: true })).map((value) => value + 0)),
  flag: fc.option(fc.boolean()),
  text: awkwardText,
  day: fc.option(instants),
  instant: fc.option(instants),
});
const types = {
  whole: 'int32',
  long: 'int64',
  real: 'double',
  flag: 'boolean',
  text: 'string',
  day: 'date',
  instant: 'timestamp',
} as const;

/** Frames with a column of every type that text can hold. */
export const frames = fc.array(row, { minLength: 1, maxLength: 12 }).map((rows) => Frame.fromRows(rows, types));

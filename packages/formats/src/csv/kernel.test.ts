import { gzipSync } from 'node:zlib';
import { AutopipeError, Frame } from '@autopipe/core';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readCsv } from '../csv.js';
import { awkwardText, collect, inPieces, seeded } from '../text/reading.fixture.js';
import { scanCsv } from './read.js';
import { Scanner } from './scanner.js';

const dialect = { separator: ',', quote: '"', escape: '', lenient: false };

/** RFC 4180 as one regular expression. */
function referenceRecords(text: string) {
  const records: string[][] = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r\n|\r|\n)/gy)) {
    records.at(-1)!.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ',') records.push([]);
  }
  return records.slice(0, -1);
}

const field = fc
  .tuple(awkwardText, fc.boolean())
  .map(([text, always]) =>
    always || /^"|[,\r\n']/.test(text) ? `"${text.replaceAll("'", '').replaceAll('"', '""')}"` : text,
  );
const line = fc.tuple(fc.array(field, { minLength: 3, maxLength: 3 }), fc.constantFrom('\n', '\r\n', '\r'));
const files = fc
  .array(line, { minLength: 1, maxLength: 20 })
  .map((lines) => lines.map(([cells, end]) => cells.join(',') + end).join(''));

function numbersOf(texts: string[], mark: '.' | ',' = '.') {
  const scanner = new Scanner().use({ ...dialect, separator: ';' });
  scanner.append(Buffer.from(texts.map((text) => `${text}\n`).join('')));
  scanner.parse([mark], 1);
  return [...scanner.column(0).numbers!];
}

it('splits records as the reference does', () => {
  const scanner = new Scanner().use(dialect);
  const check = (text: string) => {
    scanner.length = 0;
    scanner.append(Buffer.from(text));
    expect(Array.from({ length: scanner.split().rows }, (_, row) => scanner.record(row))).toEqual(
      referenceRecords(text),
    );
  };
  fc.assert(fc.property(files, check), { ...seeded, numRuns: 500 });
});

it('gives the same rows wherever pieces, chunks and batches end', async () => {
  const options = { separator: ',', escape: '"', header: false, infer: false, cleanUp: false } as const;
  const size = fc.integer({ min: 1, max: 70 });
  const check = async (text: string, piece: number, chunk: number, batch: number) => {
    const batches = await collect(
      scanCsv(inPieces(Buffer.from(text), piece), { ...options, threads: 1 }, { chunk, batch }),
    );
    expect(Frame.concat(batches).toRows().map(Object.values)).toEqual(referenceRecords(text));
  };
  await fc.assert(fc.asyncProperty(files, size, size, size, check), seeded);
});

it('rounds every number that it takes as Number does, and takes nearly all', () => {
  const digits = (most: number) => fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength: most });
  const written = fc.oneof(
    fc.double({ min: 1e-40, max: 1e40, noNaN: true }).map((value) => value.toExponential()),
    fc.tuple(fc.integer(), digits(9)).map(([whole, fraction]) => `${whole}.${fraction}`),
    fc.tuple(fc.integer({ min: -999, max: 999 }), digits(4)).map(([whole, fraction]) => `${whole}.${fraction}`),
    fc.tuple(digits(19), fc.integer({ min: -40, max: 40 })).map(([fraction, power]) => `0.${fraction}E${power}`),
    fc.integer().map(String),
  );
  const texts = fc.sample(written, { seed: 7, numRuns: 40_000, unbiased: true });
  for (const mark of ['.', ','] as const) {
    const numbers = numbersOf(
      texts.map((text) => text.replace('.', mark)),
      mark,
    );
    expect(texts.filter((text, at) => !Number.isNaN(numbers[at]) && !Object.is(numbers[at], Number(text)))).toEqual([]);
    expect(numbers.filter(Number.isNaN).length).toBeLessThan(texts.length / 100);
  }
});

it('leaves to JavaScript whatever is not a plain number', () => {
  const junk = fc.string({ unit: fc.constantFrom(...'0019..,-+e/:é'), minLength: 1, maxLength: 11 });
  const texts = fc.sample(junk, { seed: 7, numRuns: 30_000, unbiased: true });
  const numbers = numbersOf(texts);
  const isPlain = (text: string) => /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/.test(text);
  const isRight = (text: string, number: number) =>
    Number.isNaN(number) || (isPlain(text) && Object.is(number, Number(text)));
  expect(texts.filter((text, at) => !isRight(text, numbers[at]))).toEqual([]);
});

it.each([
  [
    ['7', '-1234567', '123456789', '"5"'],
    [4, 0, 0],
  ],
  [
    ['1.234', '-123.456', ' 1.234'],
    [0, 3, 0],
  ],
  [
    ['0.234', '1234.567', '1.23', '1.234e0', '-0.123'],
    [0, 0, 5],
  ],
])('counts the shapes of %j', (texts, counts) => {
  const scanner = new Scanner().use({ ...dialect, lenient: true });
  scanner.append(Buffer.from(`x\n${texts.join('\n')}\n`));
  scanner.parse(['.'], 1);
  const numbers = texts.map((text) => Number(text.replaceAll('"', '')));
  expect([...scanner.column(0).shapeCounts]).toEqual(counts);
  expect([...scanner.column(0).range]).toEqual([Math.min(...numbers), Math.max(...numbers)]);
});

it('rounds halfway cases to even', async () => {
  const texts = [
    '9007199254740993.0',
    '9007199254740995.0',
    '1.00000000000000011102230246251565404236316680908203125',
    '5e-324',
  ];
  expect((await readCsv(Buffer.from(`x\n${texts.join('\n')}`))).values('x')).toEqual([2 ** 53, 2 ** 53 + 4, 1, 5e-324]);
});

it('gives a table or a coded error for a damaged file', async () => {
  const sound = Buffer.from(`id,name,when,amount\n${'1,"Zoë, ""Z""",25/03/2024,"1,234.50"\n2,Bob,,7\n'.repeat(4)}`);
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",\n\r;')))), {
    maxLength: 6,
  });
  const check = async (changes: [number, number][], cut: number, zipped: boolean) => {
    const bytes = zipped ? gzipSync(sound) : Buffer.from(sound);
    for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
    const result = await readCsv(bytes.subarray(0, cut)).catch((error) => error);
    if (!(result instanceof Frame)) expect(result).toBeInstanceOf(AutopipeError);
  };
  await fc.assert(fc.asyncProperty(edits, fc.nat(400), fc.boolean(), check), { ...seeded, numRuns: 600 });
});

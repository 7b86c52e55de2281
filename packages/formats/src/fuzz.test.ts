// Damaged files give a table or a coded error. For a long run, set FUZZ_RUNS and FUZZ_SEED, and cap the heap.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { AutopipeError, Frame } from '@autopipe/core';
import { seededRandom, type Random } from '@autopipe/core/internal';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { POLARS_LZ4, SMALL_CSV, SMALL_ZSTD, zipOf } from './bytes/samples.fixture.js';
import { avroRecords } from './iceberg/avro.js';
import { readTable } from './index.js';
import { encoded } from './table/bytes.fixture.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 100);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
/** Bytes that mean something to a parser: quotes, brackets, line ends, and the extremes of a length. */
const TELLING = [...Buffer.from('"\',;\n\r\\{}[]:-.e'), 0, 1, 0x7f, 0x80, 0xfe, 0xff];

function mutated(sound: Uint8Array, random: Random): Uint8Array {
  let bytes = Buffer.from(sound);
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const at = random.below(bytes.length);
    const end = Math.min(bytes.length, at + 1 + random.below(8));
    const kind = random.below(8);
    if (kind < 3) bytes[at] = random.below(256);
    else if (kind < 5) bytes[at] = TELLING[random.below(TELLING.length)];
    else if (kind === 5) bytes.fill(0xff, at, Math.min(end, at + 4));
    else bytes = Buffer.concat([bytes.subarray(0, kind === 6 ? at : end), bytes.subarray(kind === 6 ? end : at)]);
  }
  return bytes;
}

const rows = Array.from({ length: 20 }, (_, n) => ({
  n,
  x: n % 3 ? (n % 4) / 4 : null,
  text: `t${n % 3}`,
  yes: n > 4,
  list: [`a${n}`],
}));
const valuesOf = (name: keyof (typeof rows)[number]) => rows.map((row) => row[name]);
const otherEncodings = parquetWriteBuffer({
  codec: 'UNCOMPRESSED',
  columnData: [
    { name: 'n', data: valuesOf('n'), type: 'INT32', encoding: 'DELTA_BINARY_PACKED' },
    { name: 'x', data: valuesOf('x'), type: 'DOUBLE', encoding: 'BYTE_STREAM_SPLIT' },
    { name: 'text', data: valuesOf('text'), type: 'STRING', encoding: 'DELTA_BYTE_ARRAY' },
    { name: 'long', data: valuesOf('text'), type: 'STRING', encoding: 'DELTA_LENGTH_BYTE_ARRAY' },
    { name: 'yes', data: valuesOf('yes'), type: 'BOOLEAN', encoding: 'RLE' },
  ],
});

const samples: Record<string, Uint8Array> = {
  CSV: Buffer.from(
    `Title, 2024\n;a;b\nid;"x;y";day\n1;'1,5';25.03.2024\n2;"a ""b""";-\n3;7,25;01.04.2024\n\nTotal;8,75;\nSource: us\n`,
  ),
  'JSON Lines': await encoded(Frame.fromRows(rows.slice(0, 4)), 'jsonl'),
  'a JSON document': Buffer.from(
    '{"data":{"columns":["a","2"],"index":[3,1],"data":[[9007199254740993,{"1":[]}],["x",null]]},"b":{"0":{"0":1}}}',
  ),
  Parquet: await encoded(Frame.fromRows(rows), 'parquet'),
  "Parquet's other encodings": new Uint8Array(otherEncodings),
  Arrow: POLARS_LZ4,
  zstd: SMALL_ZSTD,
  zip: zipOf({ 't.csv': SMALL_CSV }),
};

test.each(Object.keys(samples))('%s', { timeout: 30_000 + 100 * RUNS }, async (name) => {
  const random = seededRandom(SEED);
  for (let run = 0; run < RUNS; run++) {
    const bytes = mutated(samples[name], random);
    const result = await readTable(bytes).catch((error: unknown) => error);
    const input = Buffer.from(bytes).toString('base64');
    if (result instanceof Frame)
      expect(
        result.data.every(([, { length }]) => length === result.numRows),
        input,
      ).toBe(true);
    else expect(result, input).toBeInstanceOf(AutopipeError);
  }
});

/** A manifest of one block, without its compression, so that damage reaches the decoder of records. */
function plainManifest(): Buffer {
  const folder = join(import.meta.dirname, 'lake/fixtures/iceberg-vectors/metadata');
  const file = readFileSync(join(folder, readdirSync(folder).find((name) => name.endsWith('m2.avro')) ?? ''));
  const marker = file.subarray(-16);
  const start = file.indexOf(marker) + marker.length;
  const header = Buffer.from(file.toString('latin1', 0, start).replace('\x0edeflate', '\x08null'), 'latin1');
  // A block is its count of records, its length in two bytes, and its data.
  const data = inflateRawSync(file.subarray(start + 3, -16));
  return Buffer.concat([
    header,
    Uint8Array.of(file[start], ((2 * data.length) & 0x7f) | 0x80, data.length >> 6),
    data,
    marker,
  ]);
}

test('Avro', { timeout: 30_000 + 100 * RUNS }, () => {
  const random = seededRandom(SEED);
  const sound = plainManifest();
  const records = [...avroRecords(sound, 'manifest')].length;
  expect(records).toBeGreaterThan(0);
  let refused = 0;
  for (let run = 0; run < RUNS; run++) {
    // Most of the file is its schema, so every other run spares that.
    const spared = run % 2 === 0 ? 0 : sound.indexOf(sound.subarray(-16));
    const bytes = Buffer.concat([sound.subarray(0, spared), mutated(sound.subarray(spared), random)]);
    try {
      for (const record of avroRecords(bytes, 'manifest')) void record;
    } catch {
      // The caller gives each such failure its code. What counts here is that decoding ends.
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(RUNS / 10);
});

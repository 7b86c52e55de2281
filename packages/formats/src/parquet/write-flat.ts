// A column chunk straight from a column's typed array. hyparquet-writer's own way goes through an array of values.
import type { Column, StringColumn } from '@autopipe/core';
import { isValid, nullCount } from '@autopipe/core/internal';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import type { ParquetWriter } from 'hyparquet-writer/src/parquet-writer.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { snappyCompressor } from 'hysnappy';
import { discard, joinBytes } from '../bytes/bytes.js';
import { pack, packedHeader, runOf } from './hybrid.js';

// The writer has its own version of hyparquet, and does not export these types.
export type RowGroup = ParquetWriter['row_groups'][number];
export type ColumnMetaData = NonNullable<RowGroup['columns'][number]['meta_data']>;
type Encoding = ColumnMetaData['encodings'][number];
type PageHeader = Parameters<typeof writePageHeader>[1];

type FlatColumn = Exclude<Column, { type: 'opaque' | 'vector' }>;
type Statistics = NonNullable<ColumnMetaData['statistics']>;

/** A column chunk. The offsets in `metadata` count from the start of its own bytes. */
export interface Chunk {
  readonly bytes: readonly Uint8Array[];
  readonly metadata: ColumnMetaData;
}

/** A column's values without its gaps, in Parquet's PLAIN encoding. With `indices`, they are its distinct values. */
interface Encoded extends Pick<Statistics, 'min_value' | 'max_value'> {
  readonly plain: Uint8Array;
  readonly distinct?: number;
  readonly indices?: Int32Array;
}

const physicalTypes = {
  boolean: 'BOOLEAN',
  int32: 'INT32',
  date: 'INT32',
  int64: 'INT64',
  timestamp: 'INT64',
  double: 'DOUBLE',
  string: 'BYTE_ARRAY',
} as const;

/** With more distinct numbers than this share of the values, a dictionary saves too little to be worth its time. */
const MOST_DISTINCT = 0.5;
/**
 * The first values show whether to go on. Of n values drawn evenly from 0.63 n, half are distinct, and of their first
 * eighth 91%. Uneven draws repeat sooner.
 */
const TRIAL = { share: 1 / 8, fewestValues: 4096, mostDistinct: 0.92 };

let compress: ((bytes: Uint8Array) => Uint8Array) | undefined;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** The values that are there, as `width` words each. */
function presentWords({ values, validity, length }: FlatColumn, width: number): Int32Array {
  const words =
    values instanceof Uint8Array
      ? new Int32Array(values)
      : new Int32Array(values.buffer, values.byteOffset, width * length);
  if (!validity) return words;
  const present = new Int32Array(words.length);
  let end = 0;
  for (let row = 0; row < length; row++) {
    if (!isValid(validity, row)) continue;
    present[end] = words[width * row];
    present[end + width - 1] = words[width * row + width - 1];
    end += width;
  }
  return present.subarray(0, end);
}

/** A dictionary that is being made. Values are told apart by their bits, so that -0 is not 0. */
interface Dictionary {
  /** A hash table that is at most half full. A slot holds an entry's number plus one. */
  readonly slots: Int32Array;
  readonly entries: Int32Array;
  readonly indices: Int32Array;
}

/** Indexes the values from `start` to `end`, after `count` entries. Returns the new count, or -1 if the entries are full. */
function addValues(
  { slots, entries, indices }: Dictionary,
  words: Int32Array,
  start: number,
  end: number,
  count: number,
): number {
  const width = words.length / indices.length;
  const shift = Math.clz32(slots.length) + 1;
  for (let at = start; at < end; at++) {
    const low = words[width * at];
    const high = words[width * at + width - 1];
    let slot = Math.imul(low ^ Math.imul(high ^ (high >>> 15), 0x85ebca6b), 0x9e3779b1) >>> shift;
    let entry = slots[slot] - 1;
    while (entry >= 0 && (entries[width * entry] !== low || entries[width * entry + width - 1] !== high)) {
      slot = (slot + 1) & (slots.length - 1);
      entry = slots[slot] - 1;
    }
    if (entry < 0) {
      if (width * count === entries.length) return -1;
      entry = count++;
      slots[slot] = count;
      entries[width * entry] = low;
      entries[width * entry + width - 1] = high;
    }
    indices[at] = entry;
  }
  return count;
}

/** The distinct values, and each value's place among them. Nothing if they are too many. */
function dictionaryOf(words: Int32Array, width: number): Pick<Dictionary, 'entries' | 'indices'> | undefined {
  const indices = new Int32Array(words.length / width);
  const most = Math.floor(MOST_DISTINCT * indices.length);
  const slots = new Int32Array(2 ** (33 - Math.clz32(most | 1)));
  const dictionary = { slots, entries: new Int32Array(width * most), indices };
  const tried = Math.min(indices.length, Math.max(TRIAL.fewestValues, Math.floor(TRIAL.share * indices.length)));
  let count = addValues(dictionary, words, 0, tried, 0);
  if (count > TRIAL.mostDistinct * tried) count = -1;
  if (count > 0) count = addValues(dictionary, words, tried, indices.length, count);
  const found = count > 0 ? { entries: dictionary.entries.slice(0, width * count), indices } : undefined;
  discard(found ? [slots, dictionary.entries] : Object.values(dictionary));
  return found;
}

/** Readers skip row groups by these. With NaN among the values there are none, and zero is given with both its signs. */
function doubleRange(values: Float64Array): Statistics {
  let least = Infinity;
  let greatest = -Infinity;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (Number.isNaN(value)) return {};
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return { min_value: least === 0 ? -0 : least, max_value: greatest === 0 ? 0 : greatest };
}

function longRange(values: BigInt64Array): Statistics {
  let least = 0;
  let greatest = 0;
  for (let at = 1; at < values.length; at++) {
    if (values[at] < values[least]) least = at;
    if (values[at] > values[greatest]) greatest = at;
  }
  return { min_value: values[least], max_value: values[greatest] };
}

function rangeOf(type: FlatColumn['type'], words: Int32Array): Statistics {
  const { buffer, byteOffset, length } = words;
  if (length === 0) return {};
  if (type === 'double') return doubleRange(new Float64Array(buffer, byteOffset, length / 2));
  if (type === 'int64' || type === 'timestamp') return longRange(new BigInt64Array(buffer, byteOffset, length / 2));
  const { min_value: least, max_value: greatest } = doubleRange(new Float64Array(words));
  if (type === 'boolean') return { min_value: least === 1, max_value: greatest === 1 };
  return { min_value: Number(least) | 0, max_value: greatest };
}

/** Numbers the codes that are in use from 0, in place and as they first occur. Returns what each of them was. */
function renumber(codes: Int32Array, size: number): number[] {
  const places = new Int32Array(size).fill(-1);
  const used: number[] = [];
  for (let at = 0; at < codes.length; at++) {
    const code = codes[at];
    if (places[code] < 0) places[code] = used.push(code) - 1;
    codes[at] = places[code];
  }
  return used;
}

function encodeTexts(column: StringColumn): Encoded {
  const indices = presentWords(column, 1).slice();
  const texts = renumber(indices, column.dictionary.length).map((code) => column.dictionary[code]);
  if (texts.length === 0) return { plain: new Uint8Array() };
  const plain = Buffer.allocUnsafeSlow(texts.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), 0));
  let end = 0;
  for (const text of texts) {
    const length = plain.write(text, end + 4);
    end = plain.writeUInt32LE(length, end) + length;
  }
  const encoded = { plain, indices, distinct: texts.length };
  // JavaScript orders these otherwise than UTF-8 does.
  if (texts.some((text) => /[\ud800-\udfff]/.test(text))) return encoded;
  return {
    ...encoded,
    min_value: texts.reduce((a, b) => (b < a ? b : a)),
    max_value: texts.reduce((a, b) => (b > a ? b : a)),
  };
}

function encodeValues(column: FlatColumn): Encoded {
  if (column.type === 'string') return encodeTexts(column);
  const width = Math.ceil(column.values.BYTES_PER_ELEMENT / 4);
  const words = presentWords(column, width);
  if (column.type === 'boolean') return { plain: pack(words, 1), ...rangeOf(column.type, words) };
  const { entries = words, indices } = dictionaryOf(words, width) ?? {};
  return { plain: bytesOf(entries), indices, distinct: entries.length / width, ...rangeOf(column.type, entries) };
}

/** A validity bitmap is already a packed list of definition levels. */
function levelsOf({ validity, length }: FlatColumn): Uint8Array[] {
  const parts = validity ? [packedHeader(length), validity.slice(0, Math.ceil(length / 8))] : [runOf(1, length)];
  // A bitmap's bits past its last row mean nothing, and should not make two files of one table differ.
  if (validity && length % 8 !== 0) parts[1][length >> 3] &= (1 << (length % 8)) - 1;
  return [bytesOf(Uint32Array.of(parts.reduce((sum, part) => sum + part.length, 0))), ...parts];
}

/** One data page, after a dictionary page if values repeat. The column has at least one row, and fewer than 2^24. */
export function flatChunk(name: string, column: FlatColumn): Chunk {
  const { plain, indices, distinct = 0, ...range } = encodeValues(column);
  const bytes: Uint8Array[] = [];
  let stored = 0;
  let uncompressed = 0;
  const addPage = (
    header: Omit<PageHeader, 'compressed_page_size' | 'uncompressed_page_size'>,
    body: Uint8Array,
  ): void => {
    compress ??= snappyCompressor();
    const packed = compress(body);
    const writer = new ByteWriter();
    writePageHeader(writer, { ...header, uncompressed_page_size: body.length, compressed_page_size: packed.length });
    bytes.push(writer.getBytes().slice(), packed);
    stored += writer.offset + packed.length;
    uncompressed += writer.offset + body.length;
  };
  if (indices)
    addPage({ type: 'DICTIONARY_PAGE', dictionary_page_header: { num_values: distinct, encoding: 'PLAIN' } }, plain);
  const dataOffset = stored;
  const encoding: Encoding = indices ? 'RLE_DICTIONARY' : 'PLAIN';
  const width = 32 - Math.clz32(Math.max(1, distinct - 1));
  const data = indices ? [Uint8Array.of(width), packedHeader(indices.length), pack(indices, width)] : [plain];
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  const body = joinBytes([...levelsOf(column), ...data]);
  addPage({ type: 'DATA_PAGE', data_page_header: { num_values: column.length, encoding, ...levels } }, body);
  // Without a dictionary, `plain` may be the column's own array.
  discard(indices ? [body, indices, plain] : [body]);
  const metadata: ColumnMetaData = {
    type: physicalTypes[column.type],
    encodings: [...new Set<Encoding>(['PLAIN', 'RLE', encoding])],
    path_in_schema: [name],
    codec: 'SNAPPY',
    num_values: BigInt(column.length),
    total_compressed_size: BigInt(stored),
    total_uncompressed_size: BigInt(uncompressed),
    data_page_offset: BigInt(dataOffset),
    dictionary_page_offset: indices && 0n,
    statistics: { ...range, null_count: BigInt(nullCount(column)) },
  };
  return { bytes, metadata };
}

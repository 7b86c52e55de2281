import { crc32 } from 'node:zlib';
import { yieldToEventLoop } from '@autopipe/core/internal';
import type { ColumnMetaData, Encoding, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { readDataPage } from 'hyparquet/src/datapage.js';
import { decompressor, type Decompress } from '../bytes/decompress.js';
import { checkBlockSize, MAX_PAGE_VALUES, overLimit, unsupported } from '../bytes/limits.js';
import { discard, readingAhead, viewOf, type Seekable } from '../bytes/bytes.js';
import { decodeHybrid, isOneRun, readBitPacked, readHybrid } from './hybrid.js';
import type { Leaf } from './schema.js';

/** A decoded page, and how far it has been read. `values` has no place for gaps. Its arrays last until the next page is read. */
export interface Page {
  readonly count: number;
  /** Empty where every entry has a value. */
  readonly definitions: Int32Array;
  /** Empty outside lists. */
  readonly repetitions: Int32Array;
  /** With `indices`, these are the column chunk's dictionary. */
  readonly values: ArrayLike<unknown>;
  readonly indices?: Int32Array;
  entry: number;
  value: number;
}

export const valueAt = ({ values, indices }: Page, at: number): unknown => values[indices ? indices[at] : at];

/** A few milliseconds of decoding, after which a worker may be waiting for this thread to give it more. */
const VALUES_BETWEEN_PAUSES = 2 ** 17;

/** A header's length is not stated, and its statistics may hold long values. */
async function readHeader(file: Seekable, start: number, end: number): Promise<[PageHeader, number]> {
  for (let guess = 256; ; guess *= 64) {
    const reader = { view: viewOf(await file.read(start, Math.min(end, start + guess))), offset: 0 };
    try {
      return [parquetHeader(reader), start + reader.offset];
    } catch (error) {
      if (start + guess >= end || guess >= 1 << 26) throw error;
    }
  }
}

function checkPage(header: PageHeader, body: Uint8Array, file: string): number {
  const { num_values: count = 0 } =
    header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header ?? {};
  checkBlockSize(header.uncompressed_page_size, file);
  if (count > MAX_PAGE_VALUES) throw overLimit(file, `a page of more than ${MAX_PAGE_VALUES} values`);
  if (header.crc !== undefined && header.crc >>> 0 !== crc32(body)) throw new Error('a page fails its checksum');
  return count;
}

function afterLength(bytes: Uint8Array): [section: Uint8Array, rest: Uint8Array] {
  const end = 4 + viewOf(bytes).getUint32(0, true);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

const NO_LEVELS = new Int32Array();
const widthOf = (highest: number): number => 32 - Math.clz32(highest);

const readLevels = (bytes: Uint8Array, highest: number, count: number): Int32Array =>
  highest === 0 ? NO_LEVELS : decodeHybrid(bytes, widthOf(highest), new Int32Array(count), highest + 1);

const readDefinitions = (bytes: Uint8Array, highest: number, count: number): Int32Array =>
  highest > 0 && isOneRun(bytes, highest, count) ? NO_LEVELS : readLevels(bytes, highest, count);

interface Sections extends Pick<Page, 'repetitions' | 'definitions'> {
  readonly data: Uint8Array;
  /** All that was decompressed, which ends in `data`. */
  readonly unpacked: Uint8Array;
}

/** A data page's levels, and its values' bytes decompressed. */
function sectionsOf(header: PageHeader, body: Uint8Array, count: number, leaf: Leaf, decompress: Decompress): Sections {
  const { data_page_header: v1, data_page_header_v2: v2, uncompressed_page_size: size } = header;
  if (v2) {
    const middle = v2.repetition_levels_byte_length;
    const end = middle + v2.definition_levels_byte_length;
    const data = v2.is_compressed === false ? body.subarray(end) : decompress(body.subarray(end), size - end);
    return {
      repetitions: readLevels(body.subarray(0, middle), leaf.repetition, count),
      definitions: readDefinitions(body.subarray(middle, end), leaf.definition, count),
      data,
      unpacked: data,
    };
  }
  const unpacked = decompress(body, size);
  let rest = unpacked;
  const levels = (read: typeof readLevels, highest: number, encoding?: string): Int32Array => {
    if (highest === 0) return NO_LEVELS;
    const packedLength = Math.ceil((count * widthOf(highest)) / 8);
    const [section, after] = encoding === 'BIT_PACKED' ? [rest, rest.subarray(packedLength)] : afterLength(rest);
    rest = after;
    return encoding === 'BIT_PACKED' ? readBitPacked(section, widthOf(highest), count) : read(section, highest, count);
  };
  const repetitions = levels(readLevels, leaf.repetition, v1?.repetition_level_encoding);
  const definitions = levels(readDefinitions, leaf.definition, v1?.definition_level_encoding);
  return { repetitions, definitions, data: rest, unpacked };
}

/** How many of `count` entries have a value. With no definitions, all have. */
export function countPresent(definitions: Int32Array, highest: number, count: number): number {
  let present = count;
  // The difference is negative for a gap, and this takes its sign without a branch.
  for (let at = 0; at < definitions.length; at++) present += (definitions[at] - highest) >> 31;
  return present;
}

const PLAIN_BYTES: Partial<Record<string, number>> = { INT32: 4, FLOAT: 4, INT64: 8, DOUBLE: 8, INT96: 12 };

/** `count` values with no levels before them, which to hyparquet is a page of a required column. */
function readValues(data: Uint8Array, count: number, encoding: Encoding, { element }: Leaf): ArrayLike<unknown> {
  if (count === 0) return [];
  if (encoding === 'RLE') return Array.from(readHybrid(afterLength(data)[0], 1, count), Boolean);
  // hyparquet would take what a short page lacks from the bytes that follow it.
  const valueBytes = encoding === 'PLAIN' ? (PLAIN_BYTES[element.type ?? ''] ?? 0) : 0;
  if (data.length < count * valueBytes) throw new Error('a page has fewer values than it says');
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  // As bytes, because hyparquet loses an INT96's day when its nanoseconds are negative.
  const stored = element.type === 'INT96' ? { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12 } : element;
  const column = { type: stored.type, element: stored, schemaPath: [] } as unknown as Parameters<
    typeof readDataPage
  >[2];
  return readDataPage(data, { num_values: count, encoding, ...levels }, column).dataPage;
}

/** Where a column chunk lies in its file. */
export function chunkRange(chunk: ColumnMetaData, fileSize: number): { start: number; end: number } {
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const end = Math.min(fileSize, start + Number(chunk.total_compressed_size));
  if (!(start >= 0 && start <= end)) throw new Error('a column lies outside the file');
  return { start, end };
}

async function* pagesOf(whole: Seekable, leaf: Leaf, chunk: ColumnMetaData, windowBytes: number): AsyncGenerator<Page> {
  const { element, decode } = leaf;
  const { type, codec } = chunk;
  if (type !== element.type) throw new Error(`the data of ${element.name} is not of its type`);
  if (codec === 'LZO') throw unsupported(whole.name, 'LZO compression', 'Write it with Snappy or zstd.');
  const decompress = await decompressor(codec);
  const decoded = (values: ArrayLike<unknown>): ArrayLike<unknown> =>
    decode ? Array.from(values as ArrayLike<never>, (value) => decode(value)) : values;

  const { start, end } = chunkRange(chunk, whole.size);
  let position = start;
  const file = readingAhead(whole, windowBytes, end);
  let dictionary: ArrayLike<unknown> = [];
  // A page is done with before the next is read, so all share one array of indices.
  let room = new Int32Array();
  for (let left = Number(chunk.num_values); left > 0;) {
    const [header, bodyStart] = await readHeader(file, position, end);
    position = bodyStart + header.compressed_page_size;
    const body = await file.read(bodyStart, position);
    const count = checkPage(header, body, file.name);
    if (header.dictionary_page_header && count > 0) {
      const data = decompress(body, header.uncompressed_page_size);
      dictionary = decoded(readValues(data, count, 'PLAIN', leaf));
    }
    const encoding = (header.data_page_header ?? header.data_page_header_v2)?.encoding;
    if (!encoding || count === 0) continue;
    if (count > left) throw new Error('a page has more values than its column');
    const { repetitions, definitions, data, unpacked } = sectionsOf(header, body, count, leaf, decompress);
    const present = countPresent(definitions, leaf.definition, count);
    const isCoded = encoding.endsWith('_DICTIONARY') && present > 0;
    if (isCoded && room.length < present) room = new Int32Array(present);
    const indices = isCoded
      ? decodeHybrid(data.subarray(1), data[0], room.subarray(0, present), dictionary.length)
      : undefined;
    const values = indices ? dictionary : decoded(readValues(data, present, encoding, leaf));
    if (!indices && values.length < present) throw new Error('a page has fewer values than it says');
    left -= count;
    yield {
      count,
      definitions: present === count ? NO_LEVELS : definitions,
      repetitions,
      values,
      indices,
      entry: 0,
      value: 0,
    };
    const made = [unpacked, definitions, repetitions];
    if (!indices && ArrayBuffer.isView(values)) made.push(values as Uint8Array);
    discard(made.filter(({ buffer }) => buffer !== body.buffer));
  }
}

/** Gives the page that has the next entry, or `undefined` at the end. One page is in memory at a time. */
export type PageCursor = () => Promise<Page | undefined>;

/** A cursor over a leaf's chunks in one or more row groups. */
export function pageCursor(
  file: Seekable,
  leaf: Leaf,
  chunks: readonly ColumnMetaData[],
  windowBytes: number,
): PageCursor {
  async function* allPages(): AsyncGenerator<Page> {
    let values = 0;
    for (const chunk of chunks) {
      for await (const next of pagesOf(file, leaf, chunk, windowBytes)) {
        yield next;
        values += next.count;
        if (values < VALUES_BETWEEN_PAUSES) continue;
        values = 0;
        await yieldToEventLoop();
      }
    }
  }
  const pages = allPages();
  let page: Page | undefined;
  return async () => {
    if (!page || page.entry >= page.count) page = (await pages.next()).value as Page | undefined;
    return page;
  };
}

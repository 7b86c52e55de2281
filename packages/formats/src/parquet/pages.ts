import { crc32 } from 'node:zlib';
import type { ColumnMetaData, CompressionCodec, Encoding, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage, readDataPage } from 'hyparquet/src/datapage.js';
import { decompressors } from '../bytes/decompress.js';
import { checkBlockSize, MAX_PAGE_VALUES, overLimit, unsupported } from '../bytes/limits.js';
import { readingAhead, type Seekable } from '../bytes/bytes.js';
import { readHybrid } from './hybrid.js';
import type { Leaf } from './schema.js';

/** A decoded page, and how far it has been read. `values` has no place for gaps. */
export interface Page {
  readonly count: number;
  /** Empty where every entry has a value. */
  readonly definitions: Int32Array;
  /** Empty outside lists. */
  readonly repetitions: Int32Array;
  readonly values: ArrayLike<unknown>;
  entry: number;
  value: number;
}

const viewOf = (bytes: Uint8Array): { view: DataView; offset: number } => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

/** A header's length is not stated, and its statistics may hold long values. */
async function readHeader(file: Seekable, start: number, end: number): Promise<[PageHeader, number]> {
  for (let guess = 256; ; guess *= 64) {
    const reader = viewOf(await file.read(start, Math.min(end, start + guess)));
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

function lookUp(indices: Int32Array, dictionary: ArrayLike<unknown>): ArrayLike<unknown> {
  const count = indices.length;
  const values = (dictionary instanceof Float64Array ? new Float64Array(count) : new Array(count)) as unknown[];
  for (let at = 0; at < count; at++) {
    if (indices[at] >>> 0 >= dictionary.length) throw new Error('a value is not in its dictionary');
    values[at] = dictionary[indices[at]];
  }
  return values;
}

function afterLength(bytes: Uint8Array): [section: Uint8Array, rest: Uint8Array] {
  const end = 4 + viewOf(bytes).view.getUint32(0, true);
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

/** A data page's three sections, decompressed. */
function sectionsOf(header: PageHeader, body: Uint8Array, leaf: Leaf, codec: CompressionCodec): Uint8Array[] {
  const { data_page_header: v1, data_page_header_v2: v2, uncompressed_page_size: size } = header;
  if (v2) {
    const middle = v2.repetition_levels_byte_length;
    const end = v2.repetition_levels_byte_length + v2.definition_levels_byte_length;
    const isPlain = v2.is_compressed === false || size === end;
    const data = isPlain ? body.subarray(end) : decompressPage(body.subarray(end), size - end, codec, decompressors);
    return [body.subarray(0, middle), body.subarray(middle, end), data];
  }
  let rest = decompressPage(body, size, codec, decompressors);
  const levels = (highest: number, encoding?: string): Uint8Array => {
    if (highest === 0) return new Uint8Array();
    if (encoding !== 'RLE') throw new Error(`its levels have the obsolete encoding ${String(encoding)}`);
    const [section, after] = afterLength(rest);
    rest = after;
    return section;
  };
  return [
    levels(leaf.repetition, v1?.repetition_level_encoding),
    levels(leaf.definition, v1?.definition_level_encoding),
    rest,
  ];
}

/** `count` values with no levels before them, which to hyparquet is a page of a required column. */
function readValues(data: Uint8Array, count: number, encoding: Encoding, { element }: Leaf): ArrayLike<unknown> {
  if (count === 0) return [];
  if (encoding === 'RLE') return Array.from(readHybrid(afterLength(data)[0], 1, count), Boolean);
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  // As bytes, because hyparquet loses an INT96's day when its nanoseconds are negative.
  const stored = element.type === 'INT96' ? { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12 } : element;
  const column = { type: stored.type, element: stored, schemaPath: [] } as unknown as Parameters<
    typeof readDataPage
  >[2];
  return readDataPage(data, { num_values: count, encoding, ...levels }, column).dataPage;
}

const NO_LEVELS = new Int32Array();
const readLevels = (bytes: Uint8Array, highest: number, count: number): Int32Array =>
  highest === 0 ? NO_LEVELS : readHybrid(bytes, 32 - Math.clz32(highest), count);

async function* pagesOf(whole: Seekable, leaf: Leaf, chunk: ColumnMetaData, windowBytes: number): AsyncGenerator<Page> {
  const { element, decode } = leaf;
  const { type, codec } = chunk;
  if (type !== element.type) throw new Error(`the data of ${element.name} is not of its type`);
  if (codec === 'LZO') throw unsupported(whole.name, 'LZO compression', 'Write it with Snappy or zstd.');
  const decoded = (values: ArrayLike<unknown>): ArrayLike<unknown> =>
    decode ? Array.from(values as ArrayLike<never>, (value) => decode(value)) : values;

  let position = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const end = Math.min(whole.size, position + Number(chunk.total_compressed_size));
  const file = readingAhead(whole, windowBytes, end);
  let dictionary: ArrayLike<unknown> = [];
  for (let left = Number(chunk.num_values); left > 0;) {
    const [header, bodyStart] = await readHeader(file, position, end);
    position = bodyStart + header.compressed_page_size;
    const body = await file.read(bodyStart, position);
    const count = checkPage(header, body, file.name);
    if (header.dictionary_page_header && count > 0) {
      const data = decompressPage(body, header.uncompressed_page_size, codec, decompressors);
      dictionary = decoded(readValues(data, count, 'PLAIN', leaf));
    }
    const encoding = (header.data_page_header ?? header.data_page_header_v2)?.encoding;
    if (!encoding || count === 0) continue;
    if (count > left) throw new Error('a page has more values than its column');
    const [repetitionBytes, definitionBytes, data] = sectionsOf(header, body, leaf, codec);
    const definitions = readLevels(definitionBytes, leaf.definition, count);
    let present = count;
    for (let at = 0; at < definitions.length; at++) if (definitions[at] !== leaf.definition) present--;
    const values =
      encoding.endsWith('_DICTIONARY') && present > 0
        ? lookUp(readHybrid(data.subarray(1), data[0], present), dictionary)
        : decoded(readValues(data, present, encoding, leaf));
    left -= count;
    const repetitions = readLevels(repetitionBytes, leaf.repetition, count);
    yield { count, definitions: present === count ? NO_LEVELS : definitions, repetitions, values, entry: 0, value: 0 };
  }
}

/** Gives the page that has the chunk's next entry, or `undefined` at its end. One page is in memory at a time. */
export type PageCursor = () => Promise<Page | undefined>;

export function pageCursor(file: Seekable, leaf: Leaf, chunk: ColumnMetaData, windowBytes: number): PageCursor {
  const pages = pagesOf(file, leaf, chunk, windowBytes);
  let page: Page | undefined;
  return async () => {
    if (!page || page.entry >= page.count) page = (await pages.next()).value as Page | undefined;
    return page;
  };
}

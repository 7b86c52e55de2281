import { crc32 } from 'node:zlib';
import type { ColumnMetaData, PageHeader } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import { readPlain } from 'hyparquet/src/plain.js';
import { decompressors } from '../bytes/decompress.js';
import { checkBlockSize, MAX_PAGE_VALUES, overLimit, unsupported } from '../bytes/limits.js';
import { readingAhead, type Seekable } from '../bytes/seekable.js';
import type { Leaf } from './schema.js';

/** A decoded page, and how far it has been read. `values` has no place for gaps. */
export interface Page {
  readonly count: number;
  /** Empty where every entry has a value. */
  readonly definitions: readonly number[];
  /** Empty outside lists. */
  readonly repetitions: readonly number[];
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

function lookUp(indices: ArrayLike<number>, dictionary: ArrayLike<unknown>): unknown[] {
  const values = new Array<unknown>(indices.length);
  for (let at = 0; at < values.length; at++) {
    if (!(indices[at] < dictionary.length)) throw new Error('a value is not in its dictionary');
    values[at] = dictionary[indices[at]];
  }
  return values;
}

async function* pagesOf(whole: Seekable, leaf: Leaf, chunk: ColumnMetaData, windowBytes: number): AsyncGenerator<Page> {
  const { schemaPath, decode } = leaf;
  const { element } = schemaPath[schemaPath.length - 1];
  const { type, codec } = chunk;
  if (type !== element.type) throw new Error(`the data of ${element.name} is not of its type`);
  if (codec === 'LZO') throw unsupported(whole.name, 'LZO compression', 'Write it with Snappy or zstd.');
  const decoder = { type, element, schemaPath, codec, compressors: decompressors, parsers: DEFAULT_PARSERS };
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
    const inflated = (): Uint8Array => decompressPage(body, header.uncompressed_page_size, codec, decompressors);
    if (header.type === 'DICTIONARY_PAGE') {
      dictionary = count === 0 ? [] : decoded(readPlain(viewOf(inflated()), type, count, element.type_length));
    }
    if (header.type === 'DICTIONARY_PAGE' || header.type === 'INDEX_PAGE' || count === 0) continue;
    const { data_page_header: v1, data_page_header_v2: v2 } = header;
    const column = { ...decoder, pathInSchema: chunk.path_in_schema };
    const page = v1 ? readDataPage(inflated(), v1, column) : readDataPageV2(body, header, column);
    const isCoded = (v1 ?? v2)?.encoding.endsWith('_DICTIONARY');
    const values = isCoded ? lookUp(page.dataPage as number[], dictionary) : decoded(page.dataPage);
    const definitions = values.length === count ? [] : (page.definitionLevels ?? []);
    if (values.length !== count && definitions.filter((level) => level === leaf.definition).length !== values.length) {
      throw new Error('a page miscounts its values');
    }
    left -= count;
    yield { count, definitions, repetitions: page.repetitionLevels, values, entry: 0, value: 0 };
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

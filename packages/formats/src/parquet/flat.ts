// Columns outside any list or struct. Values are moved as 32-bit words, so that one compiled loop serves every type.
import type { Column, DataType } from '@autopipe/core';
import { allValid, memoize } from '@autopipe/core/internal';
import { columnType, withShape } from '../typed/shape.js';
import { storedColumn } from '../typed/values.js';
import { countPresent, valueAt, type Page, type PageCursor } from './pages.js';
import type { Leaf } from './schema.js';

type FixedType = Exclude<DataType, 'opaque' | 'vector'>;

/** The high word of NaN, which a gap among doubles must hold. */
const NAN_WORD = 0x7ff80000;

const wordsOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength / 4);

const doubleWords = memoize((values: ArrayLike<unknown>) =>
  wordsOf(values instanceof Float64Array ? values : new Float64Array(values as ArrayLike<number>)),
);
const longWords = memoize((values: ArrayLike<unknown>) =>
  wordsOf(values instanceof BigInt64Array ? values : BigInt64Array.from(values as ArrayLike<bigint>)),
);
const singleWords = memoize((values: ArrayLike<unknown>) =>
  values instanceof Int32Array ? values : new Int32Array(values as ArrayLike<number>),
);

function gatherSingles(to: Int32Array, from: Int32Array, indices: Int32Array): void {
  for (let at = 0; at < indices.length; at++) to[at] = from[indices[at]];
}

const pairsOf = ({ buffer, byteOffset, length }: Int32Array): BigInt64Array =>
  new BigInt64Array(buffer, byteOffset, length / 2);

function gatherPairs(toWords: Int32Array, fromWords: Int32Array, indices: Int32Array): void {
  const to = pairsOf(toWords);
  const from = pairsOf(fromWords);
  for (let at = 0; at < indices.length; at++) to[at] = from[indices[at]];
}

/** Gathers codes from `start` on, up to the first that is not known yet. Returns where it stopped. */
function gatherKnown(to: Int32Array, codes: Int32Array, indices: Int32Array, start: number): number {
  for (let at = start; at < indices.length; at++) {
    const code = codes[indices[at]];
    if (code < 0) return at;
    to[at] = code;
  }
  return indices.length;
}

/** Puts a page's next `count` values side by side at the start of `to`. */
type Copier = (page: Page, count: number, to: Int32Array) => void;

const numberCopier =
  (words: (values: ArrayLike<unknown>) => Int32Array, width: number): Copier =>
  ({ values, indices, value }, count, to) => {
    if (!indices) to.set(words(values).subarray(width * value, width * (value + count)));
    else (width === 1 ? gatherSingles : gatherPairs)(to, words(values), indices.subarray(value, value + count));
  };

/** Texts are numbered in `codes` as they are first met. Each entry of a page's dictionary is looked up once. */
function textCopier(codes: Map<string, number>): Copier {
  const codeOf = (text: string): number => codes.get(text) ?? codes.set(text, codes.size).size - 1;
  const recodedFor = memoize((dictionary: ArrayLike<unknown>) => new Int32Array(dictionary.length).fill(-1));
  return ({ values, indices, value }, count, to) => {
    const texts = values as ArrayLike<string>;
    if (!indices) {
      for (let at = 0; at < count; at++) to[at] = codeOf(texts[value + at]);
      return;
    }
    const recoded = recodedFor(values);
    const wanted = indices.subarray(value, value + count);
    for (let at = gatherKnown(to, recoded, wanted, 0); at < count; at = gatherKnown(to, recoded, wanted, at)) {
      recoded[wanted[at]] = codeOf(texts[wanted[at]]);
    }
  };
}

/** Moves values that lie side by side to their rows, from the last, and marks the gaps. A level is 1 for a value. */
function spread(
  words: Int32Array,
  width: number,
  gapWord: number,
  levels: Int32Array,
  present: number,
  validity: Uint8Array,
  firstRow: number,
): void {
  for (let row = levels.length - 1, from = present - 1; row > from; row--) {
    const last = width * row + width - 1;
    if (levels[row] === 1) {
      words[width * row] = words[width * from];
      words[last] = words[width * from + width - 1];
      from--;
    } else {
      words[width * row] = 0;
      words[last] = gapWord;
      validity[(firstRow + row) >> 3] &= ~(1 << ((firstRow + row) & 7));
    }
  }
}

async function nextPage(cursor: PageCursor): Promise<Page> {
  const page = await cursor();
  if (!page) throw new Error('a column has fewer values than the file has rows');
  return page;
}

async function readFixed(type: FixedType, cursor: PageCursor, length: number): Promise<Column> {
  const width = type === 'double' || type === 'int64' || type === 'timestamp' ? 2 : 1;
  const words = new Int32Array(width * length);
  const codes = new Map<string, number>();
  const wideWords = type === 'double' ? doubleWords : longWords;
  const copy = type === 'string' ? textCopier(codes) : numberCopier(width === 1 ? singleWords : wideWords, width);
  let validity: Uint8Array | null = null;
  for (let row = 0; row < length;) {
    const page = await nextPage(cursor);
    const count = Math.min(length - row, page.count - page.entry);
    const levels = page.definitions.subarray(page.entry, page.entry + count);
    const present = countPresent(levels, 1, count);
    const to = words.subarray(width * row);
    if (present > 0) copy(page, present, to);
    if (present < count)
      spread(to, width, type === 'double' ? NAN_WORD : 0, levels, present, (validity ??= allValid(length)), row);
    page.entry += count;
    page.value += present;
    row += count;
  }
  if (type === 'string') return { type, length, validity, values: words, dictionary: [...codes.keys()] };
  if (type === 'double') return { type, length, validity, values: new Float64Array(words.buffer) };
  if (type === 'boolean') return { type, length, validity, values: new Uint8Array(words) };
  if (type === 'int32' || type === 'date') return { type, length, validity, values: words };
  return { type, length, validity, values: new BigInt64Array(words.buffer) };
}

/** The next rows of a column that is outside any list or struct. */
export async function readFlat({ shape }: Leaf, cursor: PageCursor, rows: number): Promise<Column> {
  const type = columnType(shape);
  if (type !== 'opaque' && type !== 'vector' && shape.kind !== 'null')
    return withShape(await readFixed(type, cursor, rows), shape);
  const cells: unknown[] = [];
  while (cells.length < rows) {
    const page = await nextPage(cursor);
    for (; page.entry < page.count && cells.length < rows; page.entry++) {
      cells.push(page.definitions.at(page.entry) === 0 ? null : valueAt(page, page.value++));
    }
  }
  return storedColumn(shape, cells);
}

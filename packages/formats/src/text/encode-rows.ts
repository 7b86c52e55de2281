import type { Column, Frame, StringColumn } from '@autopipe/core';
import { formatDate, formatTimestamp, isValid } from '@autopipe/core/internal';
import { Kind, RowKernel, type KernelColumn } from './row-kernel.js';

/** How a text format writes rows. */
export interface RowStyle {
  /** What comes before each column's value, and after each row. */
  readonly prefixes: readonly string[];
  readonly rowEnd: string;
  readonly gap: string;
  /** What a row of nothing but gaps starts with, where it would otherwise be a blank line. */
  readonly emptyRow?: string;
  /** What surrounds a date or a timestamp. */
  readonly dateQuote: string;
  text(value: string, column: Column): string;
  nonFinite(value: number): string;
  /** A vector or an opaque value. */
  nested(column: Column, row: number): string;
}

/** Each piece encodes its repeated texts anew. This many cells take about a hundredth of a second. */
const PIECE_CELLS = 2 ** 19;
/** A piece of long texts has fewer rows, so as to stay near this size. */
const PIECE_BYTES = 2 ** 24;
/** A piece starts at a whole byte of each validity bitmap. */
const ROW_STEP = 8;
/** The most bytes that a number or a gap takes. */
const SHORT_VALUE = 32;
/** Room is kept for a dictionary's longest text in every row, so that must have at most this many characters. */
const SHORT_TEXT = 64;
/** The most bytes of UTF-8 for a character of a string. */
const CHARACTER_BYTES = 3;

let kernel: RowKernel | undefined;

function textOf(column: Column, row: number, style: RowStyle): string {
  switch (column.type) {
    case 'string':
      return style.text(column.dictionary[column.values[row]], column);
    case 'boolean':
      return column.values[row] ? 'true' : 'false';
    case 'date':
      return style.dateQuote + formatDate(column.values[row]) + style.dateQuote;
    case 'timestamp':
      return style.dateQuote + formatTimestamp(column.values[row]) + style.dateQuote;
    default:
      return style.nested(column, row);
  }
}

/** Some rows of a column that is written as text. */
interface CodedTexts {
  /** For each row, a place in `texts`. */
  readonly codes: Int32Array;
  readonly texts: readonly string[];
  /** The most bytes that the rows take in all. */
  readonly room: number;
}

const longestOf = (texts: readonly string[]): number => texts.reduce((most, { length }) => Math.max(most, length), 0);

/** A dictionary of few and short texts is written whole, and the column's own codes serve. */
function byDictionary(column: StringColumn, start: number, end: number, style: RowStyle): CodedTexts | undefined {
  const { dictionary, values } = column;
  if (dictionary.length > end - start || longestOf(dictionary) > SHORT_TEXT) return undefined;
  const texts = dictionary.map((text) => style.text(text, column));
  return { codes: values.subarray(start, end), texts, room: CHARACTER_BYTES * longestOf(texts) * (end - start) };
}

/** A value that repeats is looked for in the slot that the low bits of its key name. */
const SLOTS = 4096;
const slotKeys = new Int32Array(SLOTS);
const slotCodes = new Int32Array(SLOTS);

/** Stops early if the texts are too long for a piece that could have fewer rows. */
function byRow(column: Column, start: number, end: number, style: RowStyle): CodedTexts {
  const { type, validity } = column;
  const keys = type === 'string' || type === 'date' || type === 'boolean' ? column.values : undefined;
  const mostRoom = end - start > ROW_STEP ? PIECE_BYTES : Infinity;
  const codes = new Int32Array(end - start);
  const texts: string[] = [];
  let room = 0;
  slotCodes.fill(-1);
  for (let row = start; row < end && room <= mostRoom; row++) {
    if (!isValid(validity, row)) continue;
    const key = keys ? keys[row] : row;
    const slot = key & (SLOTS - 1);
    if (slotCodes[slot] < 0 || slotKeys[slot] !== key) {
      slotKeys[slot] = key;
      slotCodes[slot] = texts.push(textOf(column, row, style)) - 1;
    }
    codes[row - start] = slotCodes[slot];
    room += CHARACTER_BYTES * texts[slotCodes[slot]].length;
  }
  return { codes, texts, room };
}

/** The text of the rows from `start` to `end`, or nothing if their texts are too long for one piece. */
function encodePiece(frame: Frame, start: number, end: number, style: RowStyle): Uint8Array | undefined {
  const into = (kernel ??= new RowKernel());
  into.clear();
  const nonFinite = [NaN, Infinity, -Infinity].map((value) => style.nonFinite(value));
  const marks = [style.gap, style.rowEnd, style.emptyRow ?? '', ...nonFinite];
  const columns: KernelColumn[] = [];
  let textRoom = 0;
  for (const [index, [, column]] of frame.data.entries()) {
    const prefix = marks.push(style.prefixes[index]) - 1;
    const validity = column.validity ? into.put(column.validity.subarray(start >> 3, (end + 7) >> 3)) : 0;
    const add = (kind: number, values: number, texts = 0): number =>
      columns.push({ kind, values, validity, texts, prefix });
    if (column.type === 'double' || column.type === 'int32')
      add(Kind.doubles, into.putAsDoubles(column.values.subarray(start, end)));
    else if (column.type === 'int64') add(Kind.longs, into.put(column.values.subarray(start, end)));
    else {
      const whole = column.type === 'string' ? byDictionary(column, start, end, style) : undefined;
      const { codes, texts, room } = whole ?? byRow(column, start, end, style);
      textRoom += room;
      if (textRoom > PIECE_BYTES && end - start > ROW_STEP) return undefined;
      add(Kind.codes, into.put(codes), into.putTexts(texts));
    }
  }
  const rowRoom = style.prefixes.reduce((sum, { length }) => sum + CHARACTER_BYTES * length + SHORT_VALUE, SHORT_VALUE);
  return into.rows(columns, marks, end - start, textRoom + (end - start) * rowRoom);
}

/** A frame's rows as UTF-8, in pieces of whole rows. No string is made for a number or a repeated text. */
export function* encodeRows(frame: Frame, style: RowStyle): Iterable<Uint8Array> {
  let steps = Math.ceil(PIECE_CELLS / ROW_STEP / Math.max(1, frame.names.length));
  for (let start = 0; start < frame.numRows;) {
    const end = Math.min(frame.numRows, start + ROW_STEP * steps);
    const piece = encodePiece(frame, start, end, style);
    if (piece) {
      yield piece;
      start = end;
    } else steps = Math.ceil((end - start) / ROW_STEP / 4);
  }
}

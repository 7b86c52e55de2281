import type { Column, Frame } from '@autopipe/core';
import { formatDate, formatTimestamp, isValid } from '@autopipe/core/internal';
import { Kind, RowKernel, Word } from './row-kernel.js';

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

/** More cells at once would leave the processor's cache, and fewer would encode each repeated text too often. */
const PIECE_CELLS = 2 ** 16;
/** A piece of long texts has fewer rows, so as to stay near this size. */
const PIECE_BYTES = 2 ** 24;
/** A piece starts at a whole byte of each validity bitmap. */
const ROW_STEP = 8;
/** The most bytes that a number or a gap takes. */
const SHORT_VALUE = 32;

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

/** A value that repeats is looked for in the slot that the low bits of its code name. */
const SLOTS = 4096;
const slotCodes = new Int32Array(SLOTS);
const slotTexts = new Int32Array(SLOTS);
const slotSizes = new Int32Array(SLOTS);

/** Puts some rows' texts into the kernel. Returns each one's address, and the most bytes that they take in all. */
function putTexts(into: RowKernel, column: Column, start: number, end: number, style: RowStyle): [Int32Array, number] {
  const { type, validity } = column;
  const codes = type === 'string' || type === 'date' || type === 'boolean' ? column.values : undefined;
  const addresses = new Int32Array(end - start);
  let room = 0;
  slotTexts.fill(0);
  for (let row = start; row < end && room <= (end - start > ROW_STEP ? PIECE_BYTES : Infinity); row++) {
    if (!isValid(validity, row)) continue;
    const code = codes ? codes[row] : row;
    const slot = code & (SLOTS - 1);
    if (slotTexts[slot] === 0 || slotCodes[slot] !== code) {
      const text = textOf(column, row, style);
      slotCodes[slot] = code;
      slotTexts[slot] = into.putText(text);
      slotSizes[slot] = 3 * text.length;
    }
    addresses[row - start] = slotTexts[slot];
    room += slotSizes[slot];
  }
  return [addresses, room];
}

/** The text of the rows from `start` to `end`, or nothing if their texts are too long for one piece. */
function encodePiece(frame: Frame, start: number, end: number, style: RowStyle): Uint8Array | undefined {
  const into = (kernel ??= new RowKernel());
  into.clear();
  const table = new Int32Array(Word.size * frame.names.length);
  let textRoom = 0;
  for (const [index, [, column]] of frame.data.entries()) {
    const words = table.subarray(Word.size * index);
    words[Word.prefix] = into.putText(style.prefixes[index]);
    words[Word.validity] = column.validity ? into.put(column.validity.subarray(start >> 3, (end + 7) >> 3)) : 0;
    if (column.type === 'double' || column.type === 'int32') {
      words.set([Kind.doubles, into.putAsDoubles(column.values.subarray(start, end))]);
    } else if (column.type === 'int64') words.set([Kind.longs, into.put(column.values.subarray(start, end))]);
    else {
      const [addresses, room] = putTexts(into, column, start, end, style);
      textRoom += room;
      if (textRoom > PIECE_BYTES && end - start > ROW_STEP) return undefined;
      words.set([Kind.texts, into.put(addresses)]);
    }
  }
  const marks = [
    style.gap,
    style.rowEnd,
    style.emptyRow ?? '',
    ...[NaN, Infinity, -Infinity].map((value) => style.nonFinite(value)),
  ];
  const rowRoom = style.prefixes.reduce((sum, prefix) => sum + 3 * prefix.length + SHORT_VALUE, SHORT_VALUE);
  const addresses = Int32Array.from(marks, (mark) => into.putText(mark));
  return into.rows(table, addresses, end - start, textRoom + (end - start) * rowRoom);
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

import { Buffer } from 'node:buffer';
import type { Column, Frame } from '@autopipe/core';
import { formatDate, formatTimestamp, isValid } from '@autopipe/core/internal';
import { numberWriter, putAscii, type NumberWriter } from './put-number.js';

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

const PIECE = 2 ** 18;
/** The most bytes that a number or a gap takes, with what writing it spoils. */
const SHORT_VALUE = 32;
const DOUBLE = 0;
const INT32 = 1;
const INT64 = 2;
const REPEATED = 3;
const OTHER = 4;

/** A text's length in bytes, then its bytes as words, which copy four times as fast. */
type Packed = Int32Array;

function pack(text: string): Packed {
  const length = Buffer.byteLength(text);
  const words = new Int32Array(1 + ((length + 3) >> 2));
  words[0] = length;
  Buffer.from(words.buffer).write(text, 4);
  return words;
}

function putPacked(out: DataView, at: number, words: Packed): number {
  for (let word = 1; word < words.length; word++) out.setInt32(at + 4 * word - 4, words[word], true);
  return at + words[0];
}

// One shape for every type of column, so that the loop over a row's cells stays monomorphic.
interface Writer {
  readonly kind: number;
  readonly column: Column;
  readonly prefix: Packed;
  readonly validity: Uint8Array | null;
  readonly doubles: Float64Array;
  /** Whole numbers, the halves of 64-bit integers, or for values that repeat, each row's place in `texts`. */
  readonly integers: Int32Array;
  /** Each is made when it is first written. */
  readonly texts: (Packed | undefined)[];
}

/** For a column of few distinct values, a small number for each row's value, and how many such numbers there are. */
function repeatedValues(column: Column): [places: Int32Array, count: number] | undefined {
  if (column.type === 'string') return [column.values, column.dictionary.length];
  if (column.type === 'boolean') return [new Int32Array(column.values), 256];
  if (column.type !== 'date') return undefined;
  const { values, validity } = column;
  let least = Infinity;
  let greatest = -Infinity;
  for (let row = 0; row < values.length; row++) {
    if (isValid(validity, row)) {
      least = Math.min(least, values[row]);
      greatest = Math.max(greatest, values[row]);
    }
  }
  return [values.map((days) => days - least), Math.max(0, greatest - least + 1)];
}

function writerOf(column: Column, prefix: string): Writer {
  const { type, validity } = column;
  const writer = (kind: number, integers: Int32Array = new Int32Array(), count = 0): Writer => {
    const doubles = type === 'double' ? column.values : new Float64Array();
    const texts = new Array<Packed | undefined>(count).fill(undefined);
    return { kind, column, prefix: pack(prefix), validity, doubles, integers, texts };
  };
  if (type === 'double') return writer(DOUBLE);
  if (type === 'int32') return writer(INT32, column.values);
  if (type === 'int64')
    return writer(INT64, new Int32Array(column.values.buffer, column.values.byteOffset, 2 * column.length));
  const repeated = repeatedValues(column);
  // Where values hardly repeat, keeping their bytes would cost more than it saves.
  return repeated && 8 * repeated[1] < column.length ? writer(REPEATED, ...repeated) : writer(OTHER);
}

function textOf(column: Column, row: number, style: RowStyle): string {
  switch (column.type) {
    case 'string':
      return style.text(column.dictionary[column.values[row]], column);
    case 'boolean':
      return column.values[row] ? 'true' : 'false';
    case 'int64':
      return String(column.values[row]);
    case 'date':
      return style.dateQuote + formatDate(column.values[row]) + style.dateQuote;
    case 'timestamp':
      return style.dateQuote + formatTimestamp(column.values[row]) + style.dateQuote;
    default:
      return style.nested(column, row);
  }
}

const wholeAt = ({ kind, integers }: Writer, row: number): number =>
  kind === INT32 ? integers[row] : integers[2 * row + 1] * 2 ** 32 + (integers[2 * row] >>> 0);

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

class RowEncoder {
  row = 0;
  readonly #style: RowStyle;
  readonly #putNumber: NumberWriter;
  readonly #writers: Writer[];
  readonly #rowEnd: Packed;
  /** What a row of gaps starts with, if there can be one. */
  readonly #emptyRow: string | undefined;
  /** The most that a row takes, its texts apart. */
  readonly #rowRoom: number;

  constructor(frame: Frame, style: RowStyle) {
    this.#putNumber = numberWriter(frame.numRows * frame.names.length);
    this.#style = style;
    this.#writers = frame.data.map(([, column], at) => writerOf(column, style.prefixes[at]));
    this.#rowEnd = pack(style.rowEnd);
    this.#emptyRow = this.#writers.every(({ validity }) => validity) ? style.emptyRow : undefined;
    this.#rowRoom = this.#writers.reduce((sum, { prefix }) => sum + prefix[0] + SHORT_VALUE, SHORT_VALUE);
  }

  /** The next rows before `end`, as many as fill a piece. */
  piece(end: number): Uint8Array {
    const style = this.#style;
    const writers = this.#writers;
    const rowRoom = this.#rowRoom;
    const emptyRow = this.#emptyRow;
    const putNumber = this.#putNumber;
    let size = Math.min(PIECE, (end - this.row) * rowRoom) + 2 * rowRoom;
    let bytes = Buffer.allocUnsafe(size);
    let out = viewOf(bytes);
    let at = 0;
    let row = this.row;
    for (; row < end && at < PIECE && at + rowRoom <= size; row++) {
      if (emptyRow !== undefined && this.#isEmpty(row)) at = putAscii(out, at, emptyRow);
      for (let index = 0; index < writers.length; index++) {
        const writer = writers[index];
        const { kind, validity } = writer;
        at = putPacked(out, at, writer.prefix);
        if (validity !== null && !isValid(validity, row)) {
          at = putAscii(out, at, style.gap);
          continue;
        }
        if (kind <= INT32 || (kind === INT64 && Math.abs(writer.integers[2 * row + 1]) < 2 ** 20)) {
          const value = kind === DOUBLE ? writer.doubles[row] : wholeAt(writer, row);
          at = Number.isFinite(value) ? putNumber(out, at, value) : putAscii(out, at, style.nonFinite(value));
          continue;
        }
        const packed =
          kind === REPEATED
            ? (writer.texts[writer.integers[row]] ??= pack(textOf(writer.column, row, style)))
            : undefined;
        const text = packed ? '' : textOf(writer.column, row, style);
        const room = at + (packed ? packed[0] : 3 * text.length) + rowRoom;
        if (room > size) {
          bytes = Buffer.concat([bytes.subarray(0, at)], (size = room + Math.min(at, PIECE)));
          out = viewOf(bytes);
        }
        at = packed ? putPacked(out, at, packed) : at + bytes.write(text, at);
      }
      at = putPacked(out, at, this.#rowEnd);
    }
    this.row = row;
    return bytes.subarray(0, at);
  }

  #isEmpty(row: number): boolean {
    return this.#writers.every(({ validity }) => !isValid(validity, row));
  }
}

/** A frame's rows as UTF-8, in pieces of whole rows. No string is made for a short number or a repeated text. */
export function* encodeRows(frame: Frame, style: RowStyle): Iterable<Uint8Array> {
  const encoder = new RowEncoder(frame, style);
  while (encoder.row < frame.numRows) yield encoder.piece(frame.numRows);
}

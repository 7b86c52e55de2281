import { Buffer } from 'node:buffer';
import type { Column, Frame } from '@autopipe/core';
import { formatDate, formatTimestamp, isValid } from '@autopipe/core/internal';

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
/** The most bytes that a number, a date or a gap takes. */
const SHORT_VALUE = 48;
const [DOUBLE, INT32, INT64, TEXT, OTHER] = [0, 1, 2, 3, 4];

// One shape for every type of column, so that the loop over a row's cells stays monomorphic.
interface Writer {
  readonly kind: number;
  readonly column: Column;
  readonly prefix: Uint8Array;
  readonly validity: Uint8Array | null;
  readonly doubles: Float64Array;
  /** Whole numbers, codes, or the halves of 64-bit integers. */
  readonly integers: Int32Array;
  /** Each code's bytes, made when it is first written. */
  readonly texts: (Uint8Array | string | undefined)[];
}

function writerOf(column: Column, prefix: string): Writer {
  const { type, validity } = column;
  const kind =
    type === 'double' ? DOUBLE : type === 'int32' ? INT32 : type === 'int64' ? INT64 : type === 'string' ? TEXT : OTHER;
  let integers: Int32Array = new Int32Array();
  if (type === 'int32' || type === 'string') integers = column.values;
  if (type === 'int64') integers = new Int32Array(column.values.buffer, column.values.byteOffset, 2 * column.length);
  // Where texts hardly repeat, keeping their bytes would cost more than it saves.
  const repeats = type === 'string' && 4 * column.dictionary.length < column.length;
  const texts = new Array<Uint8Array | undefined>(repeats ? column.dictionary.length : 0).fill(undefined);
  const doubles = type === 'double' ? column.values : new Float64Array();
  return { kind, column, prefix: Buffer.from(prefix), validity, doubles, integers, texts };
}

function putBytes(out: Uint8Array, at: number, bytes: Uint8Array): number {
  for (let i = 0; i < bytes.length; i++) out[at + i] = bytes[i];
  return at + bytes.length;
}

function putAscii(out: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) out[at + i] = text.charCodeAt(i);
  return at + text.length;
}

/** Writes exactly `count` digits of a value below 2^31. */
function putDigits(out: Uint8Array, at: number, value: number, count: number): number {
  for (let place = at + count - 1; place >= at; place--) {
    const rest = (value / 10) | 0;
    out[place] = 48 + value - 10 * rest;
    value = rest;
  }
  return at + count;
}

function putWhole(out: Uint8Array, at: number, value: number): number {
  let count = 1;
  for (let limit = 10; limit <= value; limit *= 10) count++;
  return putDigits(out, at, value | 0, count);
}

/** Writes what `String(value)` would. Up to 15 digits that give the value back are its shortest form. */
function putNumber(out: Uint8Array, at: number, value: number): number {
  const size = Math.abs(value);
  const millionths = Math.floor(size * 1e6 + 0.5);
  if (size >= 1e9 || millionths / 1e6 !== size) return putAscii(out, at, String(value));
  if (value < 0) out[at++] = 45;
  const whole = size | 0;
  const fraction = (millionths - whole * 1e6) | 0;
  at = putWhole(out, at, whole);
  if (fraction === 0) return at;
  out[at++] = 46;
  at = fraction % 10_000 === 0 ? putDigits(out, at, (fraction / 10_000) | 0, 2) : putDigits(out, at, fraction, 6);
  while (out[at - 1] === 48) at--;
  return at;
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

class RowEncoder {
  row = 0;
  readonly #style: RowStyle;
  readonly #writers: Writer[];
  readonly #rowEnd: Uint8Array;
  /** The most that a row takes, its texts apart. */
  readonly #rowRoom: number;

  constructor(frame: Frame, style: RowStyle) {
    this.#style = style;
    this.#writers = frame.data.map(([, column], at) => writerOf(column, style.prefixes[at]));
    this.#rowEnd = Buffer.from(style.rowEnd);
    this.#rowRoom = this.#writers.reduce((sum, { prefix }) => sum + prefix.length + SHORT_VALUE, SHORT_VALUE);
  }

  /** The next rows before `end`, as many as fill a piece. */
  piece(end: number): Uint8Array {
    const [style, writers, rowRoom] = [this.#style, this.#writers, this.#rowRoom];
    let out = Buffer.allocUnsafe(Math.min(PIECE, (end - this.row) * rowRoom) + 2 * rowRoom);
    let [at, row] = [0, this.row];
    for (; row < end && at + rowRoom <= out.length; row++) {
      if (style.emptyRow !== undefined && this.#isEmpty(row)) at = putAscii(out, at, style.emptyRow);
      for (const writer of writers) {
        const { kind, prefix, validity, integers } = writer;
        if (prefix.length === 1) out[at++] = prefix[0];
        else at = putBytes(out, at, prefix);
        if (!isValid(validity, row)) at = putAscii(out, at, style.gap);
        else if (kind === DOUBLE) {
          const value = writer.doubles[row];
          at = Number.isFinite(value) ? putNumber(out, at, value) : putAscii(out, at, style.nonFinite(value));
        } else if (kind === INT32) at = putNumber(out, at, integers[row]);
        else if (kind === INT64 && Math.abs(integers[2 * row + 1]) < 2 ** 20) {
          at = putNumber(out, at, integers[2 * row + 1] * 2 ** 32 + (integers[2 * row] >>> 0));
        } else {
          const text =
            kind === TEXT && writer.texts.length > 0
              ? (writer.texts[integers[row]] ??= Buffer.from(textOf(writer.column, row, style)))
              : textOf(writer.column, row, style);
          const room = at + 3 * text.length + rowRoom;
          if (room > out.length) out = Buffer.concat([out.subarray(0, at)], room + Math.min(at, 8 * rowRoom));
          at = typeof text === 'string' ? at + out.write(text, at) : putBytes(out, at, text);
          if (at > PIECE) end = row + 1;
        }
      }
      at = putBytes(out, at, this.#rowEnd);
    }
    this.row = row;
    return out.subarray(0, at);
  }

  #isEmpty(row: number): boolean {
    for (const { validity } of this.#writers) if (isValid(validity, row)) return false;
    return true;
  }
}

/** A frame's rows as UTF-8, in pieces of whole rows. No string is made for a short number or a repeated text. */
export function* encodeRows(frame: Frame, style: RowStyle): Iterable<Uint8Array> {
  const encoder = new RowEncoder(frame, style);
  while (encoder.row < frame.numRows) yield encoder.piece(frame.numRows);
}

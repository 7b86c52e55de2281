// Parquet's mix of runs and bit-packed groups, which codes levels, dictionary indices and booleans. hyparquet's decoder
// believes a run's length, so one damaged byte makes it fill all memory.
import { viewOf } from '../bytes/bytes.js';

/** A value of up to this many bits lies within one word, at whichever bit of a byte it starts. */
const MOST_BITS_IN_WORD = 25;

/** Unpacks values `start` to `end` from the bytes at `at`, which are known to hold them. Returns the greatest. */
function unpack(view: DataView, at: number, width: number, values: Int32Array, start: number, end: number): number {
  const mask = width === 32 ? -1 : (1 << width) - 1;
  const inWords = width > MOST_BITS_IN_WORD ? 0 : Math.floor((8 * (view.byteLength - at - 4)) / width);
  const wordsEnd = Math.min(end, start + inWords);
  let filled = start;
  let bit = 0;
  let greatest = 0;
  for (; filled < wordsEnd; filled++, bit += width) {
    const value = (view.getInt32(at + (bit >>> 3), true) >> (bit & 7)) & mask;
    values[filled] = value;
    if (value > greatest) greatest = value;
  }
  for (; filled < end; filled++, bit += width) {
    let value = view.getUint8(at + (bit >>> 3)) >>> (bit & 7);
    for (let have = 8 - (bit & 7); have < width; have += 8) value |= view.getUint8(at + ((bit + have) >>> 3)) << have;
    values[filled] = value & mask;
    greatest = Math.max(greatest, values[filled] >>> 0);
  }
  return greatest;
}

/** A header has seven bits to a byte, and its last byte is below 128. */
function afterHeader(bytes: Uint8Array, at: number): number {
  while (bytes[at] >= 0x80) at++;
  return at + 1;
}

function headerAt(bytes: Uint8Array, start: number): number {
  const end = afterHeader(bytes, start);
  if (end > bytes.length) throw new Error('a page ends early');
  let header = 0;
  for (let at = end - 1; at >= start; at--) header = (header << 7) | (bytes[at] & 0x7f);
  return header;
}

/** Whether the data is one run of `count` times `value`, as the levels of a page without gaps mostly are. */
export function isOneRun(bytes: Uint8Array, value: number, count: number): boolean {
  const header = headerAt(bytes, 0);
  return (header & 1) === 0 && header >>> 1 >= count && bytes[afterHeader(bytes, 0)] === value;
}

/** Fills `values`, each of which must be below `limit`. */
export function decodeHybrid(bytes: Uint8Array, width: number, values: Int32Array, limit: number): Int32Array {
  if (!(width <= 32)) throw new Error('a page has an impossible bit width');
  const view = viewOf(bytes);
  let greatest = 0;
  if (width === 0) values.fill(0);
  for (let filled = width === 0 ? values.length : 0, at = 0; filled < values.length;) {
    const header = headerAt(bytes, at);
    at = afterHeader(bytes, at);
    const isPacked = (header & 1) === 1;
    const end = Math.min(values.length, filled + (header >>> 1) * (isPacked ? 8 : 1));
    const next = at + Math.ceil(((isPacked ? end - filled : 1) * width) / 8);
    if (next > bytes.length) throw new Error('a page ends early');
    if (isPacked) greatest = Math.max(greatest, unpack(view, at, width, values, filled, end));
    else {
      let value = 0;
      for (let byte = at; byte < next; byte++) value |= bytes[byte] << (8 * (byte - at));
      values.fill(value, filled, end);
      greatest = Math.max(greatest, value >>> 0);
    }
    filled = end;
    at = next;
  }
  if (greatest >= limit) throw new Error('a level or an index in a page is out of range');
  return values;
}

export const readHybrid = (bytes: Uint8Array, width: number, count: number): Int32Array =>
  decodeHybrid(bytes, width, new Int32Array(count), Infinity);

/** The levels of the first Parquet writers, which pack each from its highest bit and have no runs. */
export function readBitPacked(bytes: Uint8Array, width: number, count: number): Int32Array {
  const values = new Int32Array(count);
  for (let bit = 0; bit < count * width; bit++) {
    const at = Math.floor(bit / width);
    values[at] = (values[at] << 1) | ((bytes[bit >> 3] >> (7 - (bit & 7))) & 1);
  }
  return values;
}

function headerBytes(value: number): number[] {
  const bytes = [];
  for (; value >= 0x80; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  return [...bytes, value];
}

/** `count` times a value below 256. */
export const runOf = (value: number, count: number): Uint8Array => Uint8Array.from([...headerBytes(2 * count), value]);

/** What comes before `count` packed values. */
export const packedHeader = (count: number): Uint8Array => Uint8Array.from(headerBytes(2 * Math.ceil(count / 8) + 1));

/** Values of up to 24 bits each, packed in whole groups of eight. */
export function pack(values: Int32Array, width: number): Uint8Array {
  const length = Math.ceil(values.length / 8) * width;
  const view = new DataView(new ArrayBuffer(length + 4));
  let pending = 0;
  let bits = 0;
  let at = 0;
  for (let index = 0; index < values.length; index++) {
    pending |= values[index] << bits;
    view.setInt32(at, pending, true);
    bits += width;
    at += bits >> 3;
    pending >>>= bits & ~7;
    bits &= 7;
  }
  return new Uint8Array(view.buffer, 0, length);
}

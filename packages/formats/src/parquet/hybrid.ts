// Parquet's mix of runs and bit-packed groups, which codes levels, dictionary indices and booleans. hyparquet's decoder
// believes a run's length, so one damaged byte makes it fill all memory.
import { compiled, exportsOf, growTo } from '../bytes/webassembly.js';
import { plain } from '../generated/hybrid.js';

/** The exports of assembly/hybrid. */
interface Kernel {
  /** The greatest value, or a negative number if the bytes end early. */
  decode(start: number, end: number, width: number, to: number, count: number): number;
}

/** The kernel reads and writes whole vectors, and so a little past the end. */
const MARGIN = 16;

let loaded: { readonly memory: WebAssembly.Memory; readonly kernel: Kernel } | undefined;

function loadKernel(): NonNullable<typeof loaded> {
  const memory = new WebAssembly.Memory({ initial: 1 });
  return { memory, kernel: exportsOf(compiled(plain), memory) as Kernel };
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
  if (limit === 0) throw new Error('a page has indices, but there is no dictionary');
  if (width === 0) return values.fill(0);
  const { memory, kernel } = (loaded ??= loadKernel());
  // The memory holds the values, and then the bytes.
  const start = values.byteLength + MARGIN;
  growTo(memory, start + bytes.length + MARGIN);
  new Uint8Array(memory.buffer).set(bytes, start);
  const greatest = kernel.decode(start, start + bytes.length, width, 0, values.length);
  if (greatest < 0) throw new Error('a page ends early');
  if (greatest >= limit) throw new Error('a level or an index in a page is out of range');
  values.set(new Int32Array(memory.buffer, 0, values.length));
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

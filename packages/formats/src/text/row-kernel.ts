import { fromBase64 } from '#platform';
import { plain } from '../generated/rows.js';

/** The exports of assembly/rows. */
interface Exports {
  prepareDigits(): void;
  putRows(first: number, end: number, marks: number, rows: number, at: number): number;
}

export const Kind = { doubles: 0, longs: 1, texts: 2 } as const;
export const Word = { kind: 0, values: 1, validity: 2, prefix: 3, size: 4 } as const;

// The kernel's memory: its table of digits, its powers of ten, and then one piece's input and output.
const POWERS = 41_984;
const LEAST_POWER = -292;
const GREATEST_POWER = 324;
const FREE = 52_224;
const PAGE = 65_536;
/** The kernel reads and writes whole vectors, and so a little past the end. */
const MARGIN = 64;

/** The table of assembly/rows/shortest.ts. */
function fillPowers(table: BigUint64Array): void {
  const put = (power: number, numerator: bigint, denominator: bigint): void => {
    const top = (numerator + denominator - 1n) / denominator;
    table[2 * (power - LEAST_POWER)] = top;
    table[2 * (power - LEAST_POWER) + 1] = top >> 64n;
  };
  for (let power = 0, five = 1n; power <= GREATEST_POWER; power++, five *= 5n) {
    const bits = BigInt(Math.floor(power * Math.log2(5)) + 1);
    put(power, five << 128n, 1n << bits);
    if (power > 0 && -power >= LEAST_POWER) put(-power, 1n << (127n + bits), five);
  }
}

/** The kernel that writes rows, with a memory that holds one piece at a time. Its methods return addresses. */
export class RowKernel {
  readonly #memory = new WebAssembly.Memory({ initial: 1 });
  readonly #exports: Exports;
  #bytes = Buffer.from(this.#memory.buffer);
  #free = FREE;

  constructor() {
    const module = new WebAssembly.Module(fromBase64(plain));
    this.#exports = new WebAssembly.Instance(module, { env: { memory: this.#memory } }).exports as unknown as Exports;
    this.#exports.prepareDigits();
    fillPowers(new BigUint64Array(this.#memory.buffer, POWERS));
  }

  clear(): void {
    this.#free = FREE;
  }

  put({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const at = this.#reserve(byteLength);
    this.#bytes.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    return at;
  }

  putAsDoubles(values: Float64Array | Int32Array): number {
    const at = this.#reserve(8 * values.length);
    new Float64Array(this.#memory.buffer, at, values.length).set(values);
    return at;
  }

  putText(text: string): number {
    const at = this.#reserve(4 + 3 * text.length);
    const length = this.#bytes.write(text, at + 4);
    this.#bytes.writeUInt32LE(length, at);
    this.#free = at + 4 + length;
    return at;
  }

  /** The text of `rows` rows, which takes at most `room` bytes. */
  rows(columns: Int32Array, marks: Int32Array, rows: number, room: number): Uint8Array {
    const first = this.put(columns);
    const marksAt = this.put(marks);
    const start = this.#reserve(room);
    const end = this.#exports.putRows(first, first + columns.byteLength, marksAt, rows, start);
    return new Uint8Array(this.#memory.buffer, start, end - start).slice();
  }

  #reserve(size: number): number {
    const at = Math.ceil(this.#free / 8) * 8;
    this.#free = at + size;
    const lacking = this.#free + MARGIN - this.#bytes.length;
    if (lacking > 0) {
      this.#memory.grow(Math.ceil((lacking + this.#bytes.length / 2) / PAGE));
      this.#bytes = Buffer.from(this.#memory.buffer);
    }
    return at;
  }
}

import { compiled, exportsOf, growTo } from '../bytes/webassembly.js';
import { plain } from '../generated/rows.js';

/** The exports of assembly/rows. */
interface Exports {
  prepareDigits(): void;
  putRows(first: number, end: number, marks: number, rows: number, at: number): number;
}

export const Kind = { doubles: 0, longs: 1, codes: 2 } as const;

/** A column as the kernel reads it. All but `kind` and `prefix`, which is a place among the marks, are addresses or 0. */
export interface KernelColumn {
  readonly kind: number;
  readonly values: number;
  readonly validity: number;
  readonly texts: number;
  readonly prefix: number;
}

const wordsOf = ({ kind, values, validity, texts, prefix }: KernelColumn): number[] => [
  kind,
  values,
  validity,
  texts,
  prefix,
];

/** Where each text starts if they lie end to end from `first` on, and where the last ends. */
function startsOf(lengths: readonly number[], first: number): Int32Array {
  const starts = new Int32Array(lengths.length + 1).fill(first, 0, 1);
  for (let at = 0; at < lengths.length; at++) starts[at + 1] = starts[at] + lengths[at];
  return starts;
}

// The kernel's memory: its table of digits, its powers of ten, and then one piece's input and output.
const POWERS = 41_984;
const LEAST_POWER = -292;
const GREATEST_POWER = 324;
const FREE = 52_224;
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
    this.#exports = exportsOf(compiled(plain), this.#memory) as Exports;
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

  /** A list of texts. */
  putTexts(texts: readonly string[]): number {
    const joined = texts.join('');
    const first = this.#reserve(3 * joined.length);
    let end = first;
    const write = (text: string): number => {
      const length = this.#bytes.write(text, end);
      end += length;
      return length;
    };
    // In ASCII a character is a byte, so all can be written at once.
    const isAscii = Buffer.byteLength(joined) === joined.length;
    if (isAscii) write(joined);
    const lengths = texts.map(isAscii ? (text): number => text.length : write);
    this.#free = end;
    return this.put(startsOf(lengths, first));
  }

  /** The text of `rows` rows, which takes at most `room` bytes. */
  rows(columns: readonly KernelColumn[], marks: readonly string[], rows: number, room: number): Uint8Array {
    const table = Int32Array.from(columns.flatMap(wordsOf));
    const first = this.put(table);
    const marksAt = this.putTexts(marks);
    const start = this.#reserve(room);
    const end = this.#exports.putRows(first, first + table.byteLength, marksAt, rows, start);
    return new Uint8Array(this.#memory.buffer, start, end - start).slice();
  }

  #reserve(size: number): number {
    const at = Math.ceil(this.#free / 8) * 8;
    this.#free = at + size;
    if (growTo(this.#memory, this.#free + MARGIN)) this.#bytes = Buffer.from(this.#memory.buffer);
    return at;
  }
}

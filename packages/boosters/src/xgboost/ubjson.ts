// Universal Binary JSON, draft 12 (https://ubjson.org), which is XGBoost's default format.
import { damaged } from '../booster.js';

/** XGBoost's files nest less than ten deep. A damaged one must not overflow the stack. */
const MAX_DEPTH = 32;

const numberTypes = new Map<string, { bytes: number; read: (view: DataView, at: number) => number }>([
  ['i', { bytes: 1, read: (view, at) => view.getInt8(at) }],
  ['U', { bytes: 1, read: (view, at) => view.getUint8(at) }],
  ['I', { bytes: 2, read: (view, at) => view.getInt16(at) }],
  ['l', { bytes: 4, read: (view, at) => view.getInt32(at) }],
  ['L', { bytes: 8, read: (view, at) => Number(view.getBigInt64(at)) }],
  ['d', { bytes: 4, read: (view, at) => view.getFloat32(at) }],
  ['D', { bytes: 8, read: (view, at) => view.getFloat64(at) }],
]);

const constants = new Map([
  ['Z', null],
  ['T', true],
  ['F', false],
]);

class Reader {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #decoder = new TextDecoder();
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  value(depth: number, type: string = this.#marker()): unknown {
    const number = numberTypes.get(type);
    if (number) return number.read(this.#view, this.#advance(number.bytes));
    if (constants.has(type)) return constants.get(type);
    if (type === 'S') return this.#text();
    if (type === 'C') return this.#marker();
    if (depth > MAX_DEPTH || (type !== '[' && type !== '{')) throw this.#unreadable();
    if (type === '[') return this.#items(']', (itemType) => this.value(depth + 1, itemType));
    return Object.fromEntries(this.#items('}', (itemType) => [this.#text(), this.value(depth + 1, itemType)] as const));
  }

  /** A container may give one type for all its items, and their count in place of a closing marker. */
  #items<T>(closing: string, read: (type?: string) => T): T[] {
    const type = this.#skips('$') ? this.#marker() : undefined;
    if (type !== undefined && constants.has(type)) throw this.#unreadable();
    const count = this.#skips('#') ? this.#length() : undefined;
    const items: T[] = [];
    while (count === undefined ? !this.#skips(closing) : items.length < count) items.push(read(type));
    return items;
  }

  #text(): string {
    const start = this.#advance(this.#length());
    return this.#decoder.decode(this.#bytes.subarray(start, this.#at));
  }

  #length(): number {
    const type = numberTypes.get(this.#marker());
    const length = type ? type.read(this.#view, this.#advance(type.bytes)) : NaN;
    if (!Number.isInteger(length) || length < 0) throw this.#unreadable();
    return length;
  }

  #marker(): string {
    return String.fromCharCode(this.#bytes[this.#advance(1)]);
  }

  #skips(marker: string): boolean {
    const isNext = this.#bytes[this.#at] === marker.charCodeAt(0);
    if (isNext) this.#at++;
    return isNext;
  }

  /** Moves past some bytes, and returns where they start. */
  #advance(bytes: number): number {
    const start = this.#at;
    this.#at += bytes;
    if (this.#at > this.#bytes.length) throw damaged('XGBoost', 'it is cut short');
    return start;
  }

  #unreadable(): Error {
    return damaged('XGBoost', `it is not valid UBJSON at byte ${this.#at}`);
  }
}

export const parseUbjson = (bytes: Uint8Array): unknown => new Reader(bytes).value(0);

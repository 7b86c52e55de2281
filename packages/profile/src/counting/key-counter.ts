import { hashPair } from './hash.js';

/** Counts 64-bit keys in an open-addressed table. Keys and counts lie in order of first appearance. */
export class KeyCounter {
  size = 0;
  #words: Int32Array<ArrayBuffer>;
  #counts: Float64Array<ArrayBuffer>;
  /** One more than an entry's number, or 0 where the slot is free. Never more than half full. */
  #slots: Int32Array;

  constructor(expected = 0) {
    const capacity = 2 ** Math.ceil(Math.log2(Math.max(16, expected)));
    this.#words = new Int32Array(2 * capacity);
    this.#counts = new Float64Array(capacity);
    this.#slots = new Int32Array(2 * capacity);
  }

  /** Each key's low word and then its high word. */
  get words(): Int32Array<ArrayBuffer> {
    return this.#words.subarray(0, 2 * this.size);
  }

  get counts(): Float64Array {
    return this.#counts.subarray(0, this.size);
  }

  get byteLength(): number {
    return this.#words.byteLength + this.#counts.byteLength + this.#slots.byteLength;
  }

  /** Returns the key's entry number. */
  add(low: number, high: number, count: number): number {
    if (this.size === this.#counts.length) this.#grow();
    const slots = this.#slots;
    const words = this.#words;
    const mask = slots.length - 1;
    for (let slot = hashPair(low, high) & mask; ; slot = (slot + 1) & mask) {
      let entry = slots[slot] - 1;
      if (entry < 0) {
        entry = this.size++;
        slots[slot] = entry + 1;
        words[2 * entry] = low;
        words[2 * entry + 1] = high;
      } else if (words[2 * entry] !== low || words[2 * entry + 1] !== high) continue;
      this.#counts[entry] += count;
      return entry;
    }
  }

  /** A new counter with only some of the entries. */
  only(entries: Iterable<number>): KeyCounter {
    const kept = new KeyCounter();
    for (const entry of entries) kept.add(this.#words[2 * entry], this.#words[2 * entry + 1], this.#counts[entry]);
    return kept;
  }

  #grow(): void {
    const words = new Int32Array(4 * this.size);
    const counts = new Float64Array(2 * this.size);
    const slots = new Int32Array(4 * this.size);
    words.set(this.#words);
    counts.set(this.#counts);
    const mask = slots.length - 1;
    for (let entry = 0; entry < this.size; entry++) {
      let slot = hashPair(words[2 * entry], words[2 * entry + 1]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = entry + 1;
    }
    this.#words = words;
    this.#counts = counts;
    this.#slots = slots;
  }
}

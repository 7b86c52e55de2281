import { isLikeDays, type Evidence } from '../evidence.js';

/** A cell of a format that has types of its own, as JSON and xlsx have. */
export type Scalar = string | number | bigint | boolean;

/** How many distinct texts are counted before the evidence hears of them. */
const COUNTED_TEXTS = 4096;

/** Passes a column's cells on to its evidence, which need examine only a few numbers and each distinct text. */
export class Witnesses {
  readonly #evidence: Evidence;
  readonly #texts = new Map<string, { count: number; readonly row: number }>();
  #numbers = 0;
  #last = 0;
  #largest = -1;
  #hasFraction = false;

  constructor(evidence: Evidence) {
    this.#evidence = evidence;
  }

  /** `row` counts from 0. */
  add(value: Scalar, row: number): void {
    if (typeof value === 'bigint') this.#evidence.addStored(value, 1, row + 1);
    else if (typeof value === 'number') this.#addNumber(value, row + 1);
    else {
      if (typeof value === 'boolean') this.#evidence.stored++;
      const known = this.#texts.get(String(value));
      if (known) known.count++;
      else if (this.#texts.set(String(value), { count: 1, row: row + 1 }).size === COUNTED_TEXTS) this.flush();
    }
  }

  /** Must be called after the last cell. */
  flush(): void {
    for (const [text, { count, row }] of this.#texts) this.#evidence.add(text, count, row);
    if (this.#numbers > 0) this.#evidence.addStored(this.#last, this.#numbers, Infinity);
    this.#texts.clear();
    this.#numbers = 0;
  }

  #addNumber(value: number, row: number): void {
    this.#numbers++;
    this.#last = value;
    this.#evidence.allLikeDays &&= isLikeDays(value);
    const size = Math.abs(value + 0.5);
    const isFraction = !Number.isSafeInteger(value);
    // A running index is ever larger, but only the first number past each power of two tells anything new.
    if (size <= this.#largest && (this.#hasFraction || !isFraction)) return;
    this.#largest = Math.max(this.#largest, 2 ** Math.ceil(Math.log2(size + 1)) - 1);
    this.#hasFraction ||= isFraction;
    this.#evidence.addStored(value, 0, row);
  }
}

import type { Column } from '@autopipe/core';
import { rowsWhere } from '@autopipe/core/internal';
import { KeyCounter } from '../counting/key-counter.js';
import { foldIntoColumn, foldIntoRows, writeCellWords } from '../counting/row-hashes.js';
import { sum } from '../counting/top.js';

/**
 * Finds repeated rows and columns by their hashes. When there are too many rows it follows only those whose hash ends
 * in zeros. Copies share a hash, so they are followed or dropped together and the estimate is unbiased.
 */
export class DuplicateTracker {
  readonly #mostRows: number;
  readonly #columns: Int32Array[] = [];
  #rows = new KeyCounter();
  #mask = 0;

  constructor(mostRows: number) {
    this.#mostRows = mostRows;
  }

  get estimated(): boolean {
    return this.#mask > 0;
  }

  get duplicateRows(): number {
    return (sum(this.#rows.counts) - this.#rows.size) * (this.#mask + 1);
  }

  columnHash(at: number): string {
    return this.#columns[at].join();
  }

  add(columns: readonly Column[]): void {
    const length = 2 * (columns.at(0)?.length ?? 0);
    const hashes = new Int32Array(length);
    const cells = new Int32Array(length);
    columns.forEach((column, at) => {
      writeCellWords(column, cells);
      foldIntoRows(hashes, cells);
      foldIntoColumn((this.#columns[at] ??= new Int32Array(2)), cells);
    });
    for (let at = 0; at < length; at += 2) {
      if ((hashes[at + 1] & this.#mask) !== 0) continue;
      if (this.#rows.size >= this.#mostRows) this.#halve();
      if ((hashes[at + 1] & this.#mask) === 0) this.#rows.add(hashes[at], hashes[at + 1], 1);
    }
  }

  #halve(): void {
    const { words, size } = this.#rows;
    this.#mask = 2 * this.#mask + 1;
    this.#rows = this.#rows.only(rowsWhere(size, (entry) => (words[2 * entry + 1] & this.#mask) === 0));
  }
}

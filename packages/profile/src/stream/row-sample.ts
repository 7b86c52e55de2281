import { Frame } from '@autopipe/core';
import { rowsWhere, stringColumn, textAt } from '@autopipe/core/internal';
import { mix } from '../counting/hash.js';

/** A random sample of a stream: the rows whose number's hash ends in zeros, and in one more whenever they are too many. */
export class RowSample {
  readonly #most: number;
  readonly #parts: { frame: Frame; hashes: Int32Array }[] = [];
  #size = 0;
  #mask = 0;
  #seen = 0;

  /** It keeps every row up to `most`, and after that at least about half as many. */
  constructor(most: number) {
    this.#most = most;
  }

  get frame(): Frame | undefined {
    return this.#parts.length > 0 ? Frame.concat(this.#parts.map(({ frame }) => frame)) : undefined;
  }

  add(batch: Frame): void {
    const hashes = new Int32Array(batch.numRows).map((_, row) => mix(this.#seen + row + 1));
    this.#seen += batch.numRows;
    this.#keep(batch, hashes);
    while (this.#size > this.#most) {
      this.#mask = 2 * this.#mask + 1;
      this.#size = 0;
      for (const part of this.#parts.splice(0)) this.#keep(part.frame, part.hashes);
    }
  }

  #keep(frame: Frame, hashes: Int32Array): void {
    const rows = rowsWhere(hashes.length, (row) => (hashes[row] & this.#mask) === 0);
    if (rows.length === 0) return;
    this.#parts.push({ frame: detached(frame.take(rows)), hashes: rows.map((row) => hashes[row]) });
    this.#size += rows.length;
  }
}

/** Rows that are taken from a batch share its dictionaries, which would keep every text of the stream alive. */
function detached(frame: Frame): Frame {
  const columns = frame.data.map(([name, column]) => {
    if (column.type !== 'string') return [name, column] as const;
    const texts = Array.from({ length: column.length }, (_, row) => textAt(column, row));
    return [name, stringColumn(structuredClone(texts))] as const;
  });
  return new Frame(columns, frame.numRows);
}

import { Frame } from '@autopipe/core';
import type { ShapedField } from './shape.js';
import { storedColumn } from './values.js';

/** A table that states its own types, and whose columns can be read apart and more than once. */
export interface TypedTable {
  readonly fields: readonly ShapedField[];
  /** Absent where counting takes a pass over the data. */
  readonly rows?: number;
  /** The named columns, each of its shape's `columnType`. A table with no rows may give no batch. */
  scan(names: readonly string[]): AsyncIterable<Frame>;
}

const BATCH_CELLS = 1 << 20;
const BATCH_BYTES = 16 << 20;

/** How many rows make a batch of bounded size. */
export const batchRows = (columns: number, bytesPerRow = 0): number =>
  Math.max(1, Math.floor(Math.min(65_536, BATCH_CELLS / columns, BATCH_BYTES / bytesPerRow)));

export const emptyFrame = (fields: readonly ShapedField[]): Frame =>
  new Frame(fields.map(({ name, shape }) => [name, storedColumn(shape, [])]));

/** A frame in pieces of at most `rows` rows. */
export function* piecesOf(frame: Frame, rows: number): Generator<Frame> {
  if (frame.numRows <= rows) {
    yield frame;
    return;
  }
  for (let start = 0; start < frame.numRows; start += rows) {
    yield frame.take(new Int32Array(Math.min(rows, frame.numRows - start)).map((_, at) => start + at));
  }
}

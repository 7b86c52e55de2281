import { Frame, type Column } from '@autopipe/core';
import { takeColumn } from '@autopipe/core/internal';
import type { ShapedField } from './shape.js';
import { storedColumn } from './values.js';

/** A table that states its own types, and whose columns can be read apart and more than once. */
export interface TypedTable {
  readonly fields: readonly ShapedField[];
  /** Absent where counting takes a pass over the data. */
  readonly rows?: number;
  /**
   * The named columns, each of its shape's `columnType`. A table with no rows may give no batch. `inOnePiece` says that
   * all will be held anyway, so that one large batch would spare a copy.
   */
  scan(names: readonly string[], inOnePiece?: boolean): AsyncIterable<Frame>;
}

const BATCH_CELLS = 1 << 20;
const BATCH_BYTES = 16 << 20;

/** How many rows make a batch of bounded size. */
export const batchRows = (columns: number, bytesPerRow = 0): number =>
  Math.max(1, Math.floor(Math.min(65_536, BATCH_CELLS / columns, BATCH_BYTES / bytesPerRow)));

export const emptyFrame = (fields: readonly ShapedField[]): Frame =>
  new Frame(fields.map(({ name, shape }) => [name, storedColumn(shape, [])]));

/** Some rows of a column, on its own arrays where that is possible. `start` is a multiple of 8. */
function sliceColumn(column: Column, start: number, end: number): Column {
  if (column.type === 'vector' || column.type === 'opaque') {
    return takeColumn(
      column,
      new Int32Array(end - start).map((_, at) => start + at),
    );
  }
  const validity = column.validity?.subarray(start >> 3, (end + 7) >> 3) ?? null;
  return { ...column, length: end - start, validity, values: column.values.subarray(start, end) } as Column;
}

/** Some rows of a frame, which share its memory. `start` is a multiple of 8. */
export function sliceFrame(frame: Frame, start: number, end: number): Frame {
  if (start === 0 && end === frame.numRows) return frame;
  return new Frame(
    frame.data.map(([name, column]) => [name, sliceColumn(column, start, end)]),
    end - start,
  );
}

/** A frame in pieces of about `rows` rows, which share its memory. */
export function* piecesOf(frame: Frame, rows: number): Generator<Frame> {
  if (frame.numRows <= rows) {
    yield frame;
    return;
  }
  const step = 8 * Math.ceil(rows / 8);
  for (let start = 0; start < frame.numRows; start += step)
    yield sliceFrame(frame, start, Math.min(frame.numRows, start + step));
}

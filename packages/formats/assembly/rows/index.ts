// Writes columns as rows of text. src/text/row-kernel.ts lays out the memory.
import { putDouble, putLong } from './numbers';

export { prepareDigits } from './numbers';

// A column's words. `Word` in src/text/row-kernel.ts names them in the same order.
const COLUMN_BYTES: usize = 16;
const KIND: usize = 0;
const VALUES: usize = 4;
/** 0 where every row has a value. */
const VALIDITY: usize = 8;
const PREFIX: usize = 12;

const DOUBLES = 0;
const LONGS = 1;

// The marks, which are texts that every column shares.
const GAP: usize = 0;
const ROW_END: usize = 4;
const EMPTY_ROW: usize = 8;
const NOT_A_NUMBER: usize = 12;
const INFINITY: usize = 16;
const MINUS_INFINITY: usize = 20;

/** A text is its length in four bytes, and then its bytes. */
function putText(at: usize, text: usize): usize {
  const length = load<u32>(text);
  v128.store(at, v128.load(text, 4));
  if (length > 16) memory.copy(at, text + 4, length);
  return at + length;
}

function putNonFinite(at: usize, value: f64, marks: usize): usize {
  return putText(at, load<usize>(marks + (isNaN(value) ? NOT_A_NUMBER : value > 0 ? INFINITY : MINUS_INFINITY)));
}

/** Writes `rows` rows of the columns from `first` to `end` at `at`. Returns where it stopped. */
export function putRows(first: usize, end: usize, marks: usize, rows: u32, at: usize): usize {
  for (let row: u32 = 0; row < rows; row++) {
    const rowStart = at;
    let hasValue = false;
    for (let column = first; column < end; column += COLUMN_BYTES) {
      at = inline.always(putText(at, load<usize>(column, PREFIX)));
      const validity = load<usize>(column, VALIDITY);
      if (validity != 0 && (load<u8>(validity + (row >> 3)) & (1 << ((<u8>row) & 7))) == 0) {
        at = inline.always(putText(at, load<usize>(marks, GAP)));
        continue;
      }
      hasValue = true;
      const kind = load<u32>(column, KIND);
      const values = load<usize>(column, VALUES);
      if (kind == DOUBLES) {
        const value = load<f64>(values + 8 * row);
        at = isFinite(value) ? inline.always(putDouble(at, value)) : putNonFinite(at, value, marks);
      } else if (kind == LONGS) at = putLong(at, load<i64>(values + 8 * row));
      else at = inline.always(putText(at, load<usize>(values + 4 * row)));
    }
    if (!hasValue) {
      const mark = load<usize>(marks, EMPTY_ROW);
      const length = load<u32>(mark);
      memory.copy(rowStart + length, rowStart, at - rowStart);
      memory.copy(rowStart, mark + 4, length);
      at += length;
    }
    at = inline.always(putText(at, load<usize>(marks, ROW_END)));
  }
  return at;
}

// Writes columns as rows of text. src/text/row-kernel.ts lays out the memory.
import { putDouble, putLong } from './numbers';

export { prepareDigits } from './numbers';

// A column's words. `wordsOf` in src/text/row-kernel.ts gives them in the same order.
const COLUMN_BYTES: usize = 20;
const KIND: usize = 0;
const VALUES: usize = 4;
/** 0 where every row has a value. */
const VALIDITY: usize = 8;
/** For a column of codes, the list of their texts. */
const TEXTS: usize = 12;
/** The place in the list of marks of what comes before the value. */
const PREFIX: usize = 16;

const DOUBLES = 0;
const LONGS = 1;

// The first marks, which are texts that every column shares.
const GAP = 0;
const ROW_END = 1;
const EMPTY_ROW = 2;
const NOT_A_NUMBER = 3;
const INFINITY = 4;
const MINUS_INFINITY = 5;

/** A list of texts holds the address of each, and then the address at which the last ends. */
function putText(at: usize, list: usize, place: u32): usize {
  const text = load<usize>(list + 4 * place);
  const length = load<usize>(list + 4 * place, 4) - text;
  v128.store(at, v128.load(text));
  if (length > 16) memory.copy(at, text, length);
  return at + length;
}

function putNonFinite(at: usize, value: f64, marks: usize): usize {
  if (isNaN(value)) return putText(at, marks, NOT_A_NUMBER);
  return putText(at, marks, value > 0 ? INFINITY : MINUS_INFINITY);
}

/** Writes `rows` rows of the columns from `first` to `end` at `at`. Returns where it stopped. */
export function putRows(first: usize, end: usize, marks: usize, rows: u32, at: usize): usize {
  for (let row: u32 = 0; row < rows; row++) {
    const rowStart = at;
    let hasValue = false;
    for (let column = first; column < end; column += COLUMN_BYTES) {
      at = inline.always(putText(at, marks, load<u32>(column, PREFIX)));
      const validity = load<usize>(column, VALIDITY);
      if (validity != 0 && (load<u8>(validity + (row >> 3)) & (1 << ((<u8>row) & 7))) == 0) {
        at = inline.always(putText(at, marks, GAP));
        continue;
      }
      hasValue = true;
      const kind = load<u32>(column, KIND);
      const values = load<usize>(column, VALUES);
      if (kind == DOUBLES) {
        const value = load<f64>(values + 8 * row);
        at = isFinite(value) ? inline.always(putDouble(at, value)) : putNonFinite(at, value, marks);
      } else if (kind == LONGS) at = putLong(at, load<i64>(values + 8 * row));
      else at = inline.always(putText(at, load<usize>(column, TEXTS), load<u32>(values + 4 * row)));
    }
    if (!hasValue) {
      const mark = load<usize>(marks + 4 * EMPTY_ROW);
      const length = load<usize>(marks + 4 * EMPTY_ROW, 4) - mark;
      memory.copy(rowStart + length, rowStart, at - rowStart);
      memory.copy(rowStart, mark, length);
      at += length;
    }
    at = inline.always(putText(at, marks, ROW_END));
  }
  return at;
}

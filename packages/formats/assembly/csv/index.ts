// Turns a chunk of CSV into columns: it splits the chunk once, then reads one column at a time, which keeps each
// loop's branches predictable. src/csv/scanner.ts lays out the memory.
import { AMBIGUOUS, DECIMAL, eightDigits, exactPower, nonDigits, readLong, shape, WHOLE } from './numbers';
import { isPadding, lenient, NEEDS_MEMORY, quote, REPORT, ROWS, split, STATUS } from './records';
import { codeOf, ENTRY_BYTES, entryCount, packTexts, startTexts } from './texts';

export { lastRecordEnd, setDialect, split } from './records';
export { copyText } from './texts';

// A column's words. `Word` in src/csv/scanner.ts names them in the same order.
const COLUMN_BYTES: usize = 64;
/** 0 to skip the column, 1 for text, or the decimal mark of its numbers. */
const MODE: usize = 0;
const NUMBERS: usize = 4;
const CODES: usize = 8;
const ENTRIES: usize = 12;
const ENTRY_COUNT: usize = 16;
const TEXT_START: usize = 20;
const TEXT_END: usize = 24;
const LARGEST_ROW: usize = 28;
/** For each shape of number: how many there are, and the first row that has one. */
const SHAPE_COUNTS: usize = 32;
const SHAPE_ROWS: usize = 44;

function readTexts(rows: usize, count: u32, field: usize, codes: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    const bound = load<usize>(rows + 4 * row) + field;
    const start = load<usize>(bound) + 1;
    const length = bound + 4 < load<usize>(rows + 4 * row, 4) ? <u32>(load<usize>(bound, 4) - start) : 0;
    store<u32>(codes + 4 * row, length == 0 ? 0 : inline.always(codeOf(start, length, row)));
  }
}

/** A number that is long, padded, quoted or has an exponent. */
function readOther(start: usize, end: usize, mark: u32): f64 {
  if (lenient) {
    while (start < end && isPadding(load<u8>(start))) start++;
    while (start < end && isPadding(load<u8>(end - 1))) end--;
  }
  if (start + 2 < end && load<u8>(start) == quote && load<u8>(end - 1) == quote) {
    start++;
    end--;
  }
  return load<u8>(start) == 45 ? -readLong(start + 1, end, mark) : readLong(start, end, mark);
}

/** Rows are read from the last to the first, so that the row left in `SHAPE_ROWS` is each shape's first. */
function readNumbers(rows: usize, count: u32, field: usize, column: usize, numbers: usize, codes: usize): void {
  const mark = load<u32>(column, MODE);
  let largest: f64 = -1;
  for (let row = <i32>count - 1; row >= 0; row--) {
    const bound = load<usize>(rows + 4 * row) + field;
    const start = load<usize>(bound) + 1;
    const length = bound + 4 < load<usize>(rows + 4 * row, 4) ? <u32>(load<usize>(bound, 4) - start) : 0;
    let value: f64 = NaN;
    let kind = WHOLE;
    if (length != 0) {
      // Up to eight bytes after the sign are read at once, shifted so that zeros lead.
      const negative = <u32>(load<u8>(start) == 45);
      const size = length - negative;
      const bytes = load<u64>(start + negative) ^ 0x3030303030303030;
      const digits = bytes << (64 - 8 * size);
      const others = inline.always(nonDigits(digits));
      const markBit = (<u32>ctz(others)) & 56;
      const hasMark = others != 0;
      const decimals = select<u32>(7 - (markBit >> 3), 0, hasMark);
      const whole = size - decimals - <u32>hasMark;
      const fromZero = <u32>((bytes & 0xff) == 0);
      const markFits = (<u32>(((digits >> markBit) & 0xff) == (mark ^ 48))) & (<u32>(decimals != 0));
      const isPlain =
        (<u32>(size - 1 < 8)) &
        (<u32>((others & (others - 1)) == 0)) &
        ((<u32>!hasMark) | markFits) &
        (<u32>(whole - 1 < 8 - 7 * fromZero));
      if (isPlain) {
        const before = ((<u64>1) << markBit) - 1;
        const joined = select<u64>(((digits & before) << 8) | (digits & (~before << 8)), digits, hasMark);
        const magnitude = <f64>(<i32>inline.always(eightDigits(joined))) / inline.always(exactPower(decimals));
        value = reinterpret<f64>(reinterpret<u64>(magnitude) | ((<u64>negative) << 63));
        const isAmbiguous = (<u32>(decimals == 3)) & (<u32>(whole <= 3)) & (fromZero ^ 1);
        kind = select<i32>(select<i32>(AMBIGUOUS, DECIMAL, isAmbiguous), WHOLE, hasMark);
      } else {
        value = readOther(start, start + length, mark);
        kind = shape;
      }
    }
    store<f64>(numbers + 8 * row, value);
    if (value == value) {
      const tally = column + 4 * kind;
      store<u32>(tally, load<u32>(tally, SHAPE_COUNTS) + 1, SHAPE_COUNTS);
      store<u32>(tally, row, SHAPE_ROWS);
      // The half ranks -2^31, which fits 32 bits, below 2^31, which does not.
      if (abs(value + 0.5) > largest) {
        largest = abs(value + 0.5);
        store<u32>(column, row, LARGEST_ROW);
      }
    } else if (length != 0) {
      if (entryCount == 0) memory.fill(codes, 0, 4 * count);
      store<u32>(codes + 4 * row, codeOf(start, length, row));
    }
  }
}

function aligned(at: usize): usize {
  return (at + 7) & ~7;
}

/** Splits a chunk and reads the columns that are described at `table`. Results go from `free` up to `limit`. */
export function parse(
  start: usize,
  end: usize,
  bounds: usize,
  rows: usize,
  columns: u32,
  needed: u32,
  table: usize,
  free: usize,
  limit: usize,
): void {
  if (split(start, end, bounds, rows, columns, needed) != 0) return;
  const count = load<u32>(REPORT + ROWS);
  const hashes = free;
  const bits = 33 - clz(count | 1);
  free += 4 << bits;
  for (let index: u32 = 0; index < columns; index++) {
    const column = table + COLUMN_BYTES * index;
    const mode = load<u32>(column, MODE);
    memory.fill(column + 4, 0, COLUMN_BYTES - 4);
    if (mode == 0) continue;
    if (<u64>free + <u64>count * (12 + ENTRY_BYTES) + (end - start) + 64 > <u64>limit) {
      store<i32>(REPORT + STATUS, NEEDS_MEMORY);
      return;
    }
    const codes = mode == 1 ? free : free + 8 * count;
    const entries = aligned(codes + 4 * count);
    startTexts(hashes, bits, entries);
    if (mode == 1) readTexts(rows, count, 4 * index, codes);
    else readNumbers(rows, count, 4 * index, column, free, codes);
    const text = entries + ENTRY_BYTES * entryCount;
    const textEnd = packTexts(text);
    store<usize>(column, free, NUMBERS);
    store<usize>(column, codes, CODES);
    store<usize>(column, entries, ENTRIES);
    store<u32>(column, entryCount, ENTRY_COUNT);
    store<usize>(column, text, TEXT_START);
    store<usize>(column, textEnd, TEXT_END);
    free = entryCount == 0 ? codes : aligned(textEnd);
  }
}

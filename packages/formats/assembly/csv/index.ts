// Turns a chunk of CSV into columns: it splits the chunk once, then reads one column at a time, which keeps each
// loop's branches predictable. src/csv/scanner.ts lays out the memory.
import { readLong, shape, UNREAD } from './numbers';
import {
  fieldLength,
  fieldStart,
  isPadding,
  lenient,
  NEEDS_MEMORY,
  quote,
  REPORT,
  ROWS,
  split,
  STATUS,
} from './records';
import { gatherLanes, prepareLanes, readShort } from './short-numbers';
import { codeOf, ENTRY_BYTES, entryCount, packTexts, startTexts } from './texts';

export { lastRecordEnd, setDialect, split } from './records';
export { copyText } from './texts';

// A column's words. `Word` in src/csv/scanner.ts names them in the same order.
const COLUMN_BYTES: usize = 80;
/** `SKIP`, `TEXT`, or the decimal mark of the column's numbers. */
const MODE: usize = 0;
const NUMBERS: usize = 4;
const CODES: usize = 8;
const ENTRIES: usize = 12;
const ENTRY_COUNT: usize = 16;
const TEXT_START: usize = 20;
const TEXT_END: usize = 24;
/** For each shape of number: how many there are, and the first row that has one. */
const SHAPE_COUNTS: usize = 32;
const SHAPE_ROWS: usize = 44;
/** The least and the greatest number, as doubles. */
const RANGE: usize = 56;

const SKIP: u32 = 0;
const TEXT: u32 = 1;

/** The text of this many rows stays in the nearest cache while all their columns are taken from it. */
const TILE_ROWS: u32 = 64;

function readTexts(rows: usize, count: u32, field: usize, codes: usize): void {
  for (let row: u32 = 0; row < count; row++) {
    const length = inline.always(fieldLength(rows + 4 * row, field));
    const start = inline.always(fieldStart(rows + 4 * row, field));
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

/** A bit for each of the 16 rows from `row` on that has this shape. */
function withShape(shapes: usize, row: u32, count: u32, wanted: i32): u32 {
  const found = i8x16.bitmask(i8x16.eq(v128.load(shapes + row), i8x16.splat(<i8>wanted)));
  return found & ((1 << min<u32>(count - row, 16)) - 1);
}

/** Reads what `readShort` left: a longer number, or else a text. */
function readRest(rows: usize, count: u32, field: usize, mark: u32, numbers: usize, shapes: usize, codes: usize): void {
  for (let first: u32 = 0; first < count; first += 16) {
    for (let left = inline.always(withShape(shapes, first, count, UNREAD)); left != 0; left &= left - 1) {
      const row = first + ctz(left);
      const length = inline.always(fieldLength(rows + 4 * row, field));
      const start = inline.always(fieldStart(rows + 4 * row, field));
      const value = length == 0 ? NaN : readOther(start, start + length, mark);
      store<f64>(numbers + 8 * row, isNaN(value) ? NaN : value);
      if (!isNaN(value)) store<u8>(shapes + row, shape);
      else if (length != 0) {
        if (entryCount == 0) memory.fill(codes, 0, 4 * count);
        store<u32>(codes + 4 * row, codeOf(start, length, row));
      }
    }
  }
}

function summarize(count: u32, numbers: usize, shapes: usize, column: usize): void {
  for (let wanted = 0; wanted < 3; wanted++) {
    let total: u32 = 0;
    for (let row: u32 = 0; row < count; row += 16) {
      const found = inline.always(withShape(shapes, row, count, wanted));
      if (total == 0) store<u32>(column + 4 * wanted, row + ctz(found), SHAPE_ROWS);
      total += popcnt(found);
    }
    store<u32>(column + 4 * wanted, total, SHAPE_COUNTS);
  }
  // These two pass over a NaN in their second operand.
  let least = f64x2.splat(Infinity);
  let greatest = f64x2.splat(-Infinity);
  store<f64>(numbers + 8 * count, NaN);
  for (let row: u32 = 0; row < count; row += 2) {
    least = f64x2.pmin(least, v128.load(numbers + 8 * row));
    greatest = f64x2.pmax(greatest, v128.load(numbers + 8 * row));
  }
  store<f64>(column, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)), RANGE);
  store<f64>(column + 8, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)), RANGE);
}

function aligned(at: usize): usize {
  return (at + 7) & ~7;
}

/** Gives each column of numbers its room, from `free` on. Returns where that ends. */
function placeNumbers(table: usize, columns: u32, count: u32, free: u64): u64 {
  for (let column = table; column < table + COLUMN_BYTES * columns; column += COLUMN_BYTES) {
    memory.fill(column + 4, 0, COLUMN_BYTES - 4);
    if (load<u32>(column, MODE) <= TEXT) continue;
    store<usize>(column, <usize>free, NUMBERS);
    free += 8 * <u64>count + 8;
  }
  return free;
}

function gatherNumbers(table: usize, columns: u32, rows: usize, count: u32): void {
  prepareLanes();
  for (let row: u32 = 0; row < count; row += TILE_ROWS) {
    for (let index: u32 = 0; index < columns; index++) {
      const column = table + COLUMN_BYTES * index;
      if (load<u32>(column, MODE) <= TEXT) continue;
      gatherLanes(rows + 4 * row, min(TILE_ROWS, count - row), 4 * index, load<usize>(column, NUMBERS) + 8 * row);
    }
  }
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
  const shapes = hashes + (4 << bits);
  const numbersEnd = placeNumbers(table, columns, count, aligned(shapes + count + 16));
  if (numbersEnd > <u64>limit) return store<i32>(REPORT + STATUS, NEEDS_MEMORY);
  gatherNumbers(table, columns, rows, count);
  let codes = <usize>numbersEnd;
  for (let index: u32 = 0; index < columns; index++) {
    const column = table + COLUMN_BYTES * index;
    const mode = load<u32>(column, MODE);
    if (mode == SKIP) continue;
    const mostBytes = <u64>count * (4 + ENTRY_BYTES) + (end - start) + 64;
    if (<u64>codes + mostBytes > <u64>limit) return store<i32>(REPORT + STATUS, NEEDS_MEMORY);
    const entries = aligned(codes + 4 * count);
    startTexts(hashes, bits, entries);
    if (mode == TEXT) readTexts(rows, count, 4 * index, codes);
    else {
      const numbers = load<usize>(column, NUMBERS);
      readShort(count, mode, numbers, shapes);
      readRest(rows, count, 4 * index, mode, numbers, shapes, codes);
      summarize(count, numbers, shapes, column);
    }
    const text = entries + ENTRY_BYTES * entryCount;
    const textEnd = packTexts(text);
    store<usize>(column, codes, CODES);
    store<usize>(column, entries, ENTRIES);
    store<u32>(column, entryCount, ENTRY_COUNT);
    store<usize>(column, text, TEXT_START);
    store<usize>(column, textEnd, TEXT_END);
    if (entryCount > 0) codes = aligned(textEnd);
  }
}

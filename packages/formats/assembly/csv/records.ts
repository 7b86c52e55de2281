// Finds where records and fields end. A quote opens a field only at the field's start, so 5" of pipe is plain text.

export const LF: u32 = 10;
export const CR: u32 = 13;

let separator: u32 = 0;
/** With quoting off, this is a byte that UTF-8 never holds. */
export let quote: u32 = 0;
export let escape: u32 = 0;
/** Whether padding may surround a quoted field, and blank rows are skipped. */
export let lenient: bool = false;

export function setDialect(separatorByte: u32, quoteByte: u32, escapeByte: u32, isLenient: bool): void {
  separator = separatorByte;
  quote = quoteByte;
  escape = escapeByte;
  lenient = isLenient;
}

export function isPadding(byte: u32): bool {
  return (byte == 32 || byte == 9) && byte != separator;
}

function isDelimiter(byte: u32): bool {
  return byte == separator || byte == LF || byte == CR;
}

/** A bit for each of the 16 bytes at `at` that is `a` or `b`. */
function either(at: usize, a: u32, b: u32): u32 {
  const bytes = v128.load(at);
  return i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(<i8>a)), i8x16.eq(bytes, i8x16.splat(<i8>b))));
}

/** The byte before the input is a line feed. */
function opensField(at: usize): bool {
  if (lenient) while (isPadding(load<u8>(at - 1))) at--;
  return isDelimiter(load<u8>(at - 1));
}

/** Where the field that opens at `at` has its closing quote, or `end` if it has none. */
function closingQuote(at: usize, end: usize): usize {
  at++;
  while (at < end) {
    const found = inline.always(either(at, quote, escape));
    if (found == 0) {
      at += 16;
      continue;
    }
    at += ctz(found);
    const next = <u32>load<u8>(at + 1);
    if (load<u8>(at) != quote) at += next == quote || next == escape ? 2 : 1;
    else if (next == quote) at += 2;
    else return min(at, end);
  }
  return end;
}

/** Where the last whole record before `end` ends, or `start` if there is none. The bytes after `end` must be input too. */
export function lastRecordEnd(start: usize, end: usize): usize {
  let last = start;
  let at = start;
  while (at < end) {
    const quotes = inline.always(either(at, quote, quote));
    const plain = min<u32>(ctz(quotes | 0x10000), <u32>(end - at));
    const breaks = inline.always(either(at, LF, CR)) & ((1 << plain) - 1);
    last = select<usize>(at + 32 - clz(breaks), last, breaks != 0);
    if (quotes == 0) at += 16;
    else {
      at += plain;
      at = (at < end && opensField(at) ? closingQuote(at, end) : at) + 1;
    }
  }
  return last > start && load<u8>(last - 1) == CR && load<u8>(last) == LF ? last + 1 : last;
}

// The words of the report. `Report` in src/csv/scanner.ts names them in the same order.
export const REPORT: usize = 64;
export const STATUS: usize = 0;
export const ROWS: usize = 4;
export const FAULT_AT: usize = 8;
const BLANK_ROWS: usize = 12;
const SHORT_ROWS: usize = 16;
const FIRST_SHORT: usize = 20;
const STRAY_QUOTES: usize = 24;
const FIRST_STRAY: usize = 28;
const REPEATED_HEADERS: usize = 32;

const UNCLOSED_QUOTE = 1;
const RUNAWAY_QUOTE = 2;
const LONG_ROW = 3;
export const NEEDS_MEMORY = 4;

/** Whether some row of the last split has fewer fields than there are columns. */
export let hasShortRows: bool = false;

/**
 * Where a field starts, which means nothing if the row lacks it. `row` is the address of its row's entry, and `field` is
 * four times its number.
 */
export function fieldStart(row: usize, field: usize): usize {
  return load<usize>(min(load<usize>(row) + field, load<usize>(row, 4) - 4)) + 1;
}

/** A field that a short row lacks is empty. */
export function fieldLength(row: usize, field: usize): u32 {
  const bound = load<usize>(row) + field;
  return bound + 4 < load<usize>(row, 4) ? <u32>(load<usize>(bound, 4) - load<usize>(bound) - 1) : 0;
}

function count(counter: usize, first: usize, row: u32): void {
  if (load<u32>(REPORT + counter) == 0) store<u32>(REPORT + first, row);
  store<u32>(REPORT + counter, load<u32>(REPORT + counter) + 1);
}

/** Whether the fields whose bounds are stored from `bound` to `last` hold nothing but padding and `""`. */
function areBlank(bound: usize, last: usize): bool {
  for (; bound < last; bound += 4) {
    let quotes = 0;
    for (let at = load<usize>(bound) + 1; at < load<usize>(bound + 4); at++) {
      const byte = <u32>load<u8>(at);
      if (byte == quote ? ++quotes > 2 : !isPadding(byte)) return false;
    }
  }
  return true;
}

/** A row of gaps is written `"",,`, and in a table of one column a blank line is a gap. */
function isBlankRow(first: usize, last: usize, columns: u32): bool {
  const start = load<usize>(first) + 1;
  const length = <u32>(load<usize>(last) - start);
  if (!lenient || columns == 1 || !areBlank(first, last)) return false;
  return !(length == columns + 1 && <u32>(last - first) == 4 * columns && load<u8>(start) == quote);
}

/** The header's length, then as many of its bytes as fit. Files that were joined end to end repeat it. */
const HEADER: usize = 3000;
const HEADER_ROOM: u32 = 1000;

function isHeader(first: usize, last: usize): bool {
  const start = load<usize>(first) + 1;
  const length = <u32>(load<usize>(last) - start);
  return length == load<u32>(HEADER) && length > 0 && memory.compare(start, HEADER + 4, min(length, HEADER_ROOM)) == 0;
}

function hasBreak(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (load<u8>(at) == LF || load<u8>(at) == CR) return true;
  return false;
}

function report(status: i32, rows: u32, at: usize): i32 {
  store<i32>(REPORT + STATUS, status);
  store<u32>(REPORT + ROWS, rows);
  store<usize>(REPORT + FAULT_AT, at);
  return status;
}

/**
 * Splits input that ends in a line break. A row's bounds are the place before its first field and the place after
 * each field; `rows` gets the address of each row's first bound, and one more. With `columns` at 0, every record is
 * kept as it is. Otherwise rows of fewer than `needed` fields are counted, and one with a value too many is a fault.
 */
export function split(start: usize, end: usize, bounds: usize, rows: usize, columns: u32, needed: u32): i32 {
  memory.fill(REPORT, 0, 64);
  hasShortRows = false;
  let row: u32 = 0;
  let first = bounds;
  let last = bounds;
  let at = start;
  store<usize>(rows, first);
  store<usize>(first, start - 1);
  while (at < end) {
    const marks = inline.always(either(at, quote, CR)) | (inline.always(either(at + 16, quote, CR)) << 16);
    const feeds = inline.always(either(at, LF, LF)) | (inline.always(either(at + 16, LF, LF)) << 16);
    const stops = marks | feeds;
    let separators =
      inline.always(either(at, separator, separator)) | (inline.always(either(at + 16, separator, separator)) << 16);
    separators &= (stops - 1) & ~stops;
    // Eight bounds are stored whether or not there are so many, which spares a branch that cannot be predicted.
    const next = last + 4 * popcnt(separators);
    do {
      for (let step = 0; step < 2; step++) {
        store<usize>(last, at + ctz(separators), 4);
        separators &= separators - 1;
        store<usize>(last, at + ctz(separators), 8);
        separators &= separators - 1;
        store<usize>(last, at + ctz(separators), 12);
        separators &= separators - 1;
        store<usize>(last, at + ctz(separators), 16);
        separators &= separators - 1;
        last += 16;
      }
    } while (separators != 0);
    last = next;
    at += ctz(stops);
    if (stops == 0) continue;

    if (load<u8>(at) == quote) {
      if (opensField(at)) {
        const close = closingQuote(at, end);
        if (close == end) return report(UNCLOSED_QUOTE, row, at);
        let after = close + 1;
        if (lenient) while (isPadding(load<u8>(after))) after++;
        if (!isDelimiter(load<u8>(after))) {
          if (columns > 0 && hasBreak(at, close)) return report(RUNAWAY_QUOTE, row, at);
          count(STRAY_QUOTES, FIRST_STRAY, row);
        }
        at = close;
      }
      at++;
      continue;
    }

    last += 4;
    store<usize>(last, at);
    if (load<u8>(at) == CR && at + 1 < end && load<u8>(at + 1) == LF) at++;
    const fields = <u32>(last - first) / 4;
    const isEmptyLine = load<usize>(last) == load<usize>(first) + 1;
    if (columns > 0 && ((columns > 1 && isEmptyLine) || isBlankRow(first, last, columns))) {
      store<u32>(REPORT + BLANK_ROWS, load<u32>(REPORT + BLANK_ROWS) + 1);
    } else if (columns > 0 && isHeader(first, last)) {
      store<u32>(REPORT + REPEATED_HEADERS, load<u32>(REPORT + REPEATED_HEADERS) + 1);
    } else {
      if (fields < columns) hasShortRows = true;
      if (fields < needed) count(SHORT_ROWS, FIRST_SHORT, row);
      if (columns > 0 && fields > columns && !areBlank(first + 4 * columns, last)) {
        return report(LONG_ROW, row, load<usize>(first) + 1);
      }
      first = last + 4;
      store<usize>(rows + 4 * ++row, first);
    }
    last = first;
    store<usize>(first, at++);
  }
  return report(0, row, end);
}

// Gives each distinct text of a column a code, so that JavaScript makes one string for it and none for each cell.
import { escape, isPadding, lenient, quote } from './records';

// An entry's words. `Entry` in src/csv/scanner.ts names the last three.
export const ENTRY_BYTES: usize = 32;
const HEAD: usize = 0;
const START: usize = 8;
const LENGTH: usize = 12;
const COUNT: usize = 16;
const FIRST_ROW: usize = 20;
const UTF16_LENGTH: usize = 24;

/** 2^64 over the golden ratio, which spreads a word's bits into the top ones. */
const GOLDEN: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;

let table: usize = 0;
let tableBits: u32 = 0;
let entries: usize = 0;
export let entryCount: u32 = 0;

/** The hash table is cleared only when a first text arrives, since most columns of numbers have none. */
export function startTexts(tableAt: usize, bits: u32, entriesAt: usize): void {
  table = tableAt;
  tableBits = bits;
  entries = entriesAt;
  entryCount = 0;
}

/** Up to eight bytes, with zeros after the `length`th. */
function word(at: usize, length: u32): u64 {
  return load<u64>(at) & ((<u64>-1) >> (64 - 8 * min<u32>(length, 8)));
}

function sameTail(a: usize, b: usize, length: u32): bool {
  for (let at: u32 = 8; at < length; at += 8) if (word(a + at, length - at) != word(b + at, length - at)) return false;
  return true;
}

/** The code, from 1, of a field that is not empty. */
export function codeOf(start: usize, length: u32, row: u32): u32 {
  if (entryCount == 0) memory.fill(table, 0, 4 << tableBits);
  const head = inline.always(word(start, length));
  let hash = head * GOLDEN;
  for (let at: u32 = 8; at < length; at += 8) {
    hash = (rotl<u64>(hash, 29) ^ inline.always(word(start + at, length - at))) * GOLDEN;
  }
  let slot = <u32>(hash >> (64 - tableBits));
  for (let code = load<u32>(table + 4 * slot); code != 0; code = load<u32>(table + 4 * slot)) {
    const entry = entries + ENTRY_BYTES * (code - 1);
    if (load<u64>(entry, HEAD) == head && load<u32>(entry, LENGTH) == length) {
      if (length <= 8 || sameTail(load<usize>(entry, START), start, length)) {
        store<u32>(entry, load<u32>(entry, COUNT) + 1, COUNT);
        store<u32>(entry, min(row, load<u32>(entry, FIRST_ROW)), FIRST_ROW);
        return code;
      }
    }
    slot = (slot + 1) & ((1 << tableBits) - 1);
  }
  const entry = entries + ENTRY_BYTES * entryCount++;
  store<u64>(entry, head, HEAD);
  store<usize>(entry, start, START);
  store<u32>(entry, length, LENGTH);
  store<u32>(entry, 1, COUNT);
  store<u32>(entry, row, FIRST_ROW);
  store<u32>(table + 4 * slot, entryCount);
  return entryCount;
}

let copiedUnits: u32 = 0;

/** Copies a field without its quotes and escapes, and returns where the copy ends. */
export function copyText(start: usize, end: usize, to: usize): usize {
  let open = start;
  let close = end - 1;
  if (lenient) {
    while (open < end && isPadding(load<u8>(open))) open++;
    while (close > open && isPadding(load<u8>(close))) close--;
  }
  const quoted = open < close && load<u8>(open) == quote && load<u8>(close) == quote;
  if (quoted) {
    start = open + 1;
    end = close;
  }
  let units: u32 = 0;
  for (let at = start; at < end; at++) {
    let byte = <u32>load<u8>(at);
    if (quoted && (byte == quote || byte == escape) && at + 1 < end) {
      const next = <u32>load<u8>(at + 1);
      if (next == quote || next == byte) byte = load<u8>(++at);
    }
    store<u8>(to++, byte);
    units += <u32>((byte & 0xc0) != 0x80) + <u32>(byte >= 0xf0);
  }
  copiedUnits = units;
  return to;
}

/** Copies the entries' texts end to end, so that they can be decoded at once, and returns where they end. */
export function packTexts(to: usize): usize {
  for (let entry = entries; entry < entries + ENTRY_BYTES * entryCount; entry += ENTRY_BYTES) {
    const start = load<usize>(entry, START);
    to = copyText(start, start + load<u32>(entry, LENGTH), to);
    store<u32>(entry, copiedUnits, UTF16_LENGTH);
  }
  return to;
}

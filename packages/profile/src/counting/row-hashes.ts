import type { Column } from '@autopipe/core';
import { isQuantity, isValid, toDoubles } from '@autopipe/core/internal';
import { hashText, mix, secondHash, wordsOf } from './hash.js';
import { asText } from './texts.js';

/** The high word of a gap: a NaN as a double, and next to no one's value as an integer. */
const GAP = 0x7ff8a5c3;

/** Writes two words a row that are equal where cells are equal, whichever batch or dictionary they come from. */
export function writeCellWords(column: Column, words: Int32Array<ArrayBuffer>): void {
  const { length, validity } = column;
  if (!isQuantity(column)) {
    const { dictionary, values } = asText(column);
    const hashes = new Int32Array(2 * dictionary.length);
    for (let code = 0; code < dictionary.length; code++) {
      hashes[2 * code] = hashText(dictionary[code]);
      hashes[2 * code + 1] = secondHash(dictionary[code]);
    }
    for (let row = 0; row < length; row++) {
      words[2 * row] = hashes[2 * values[row]];
      words[2 * row + 1] = hashes[2 * values[row] + 1];
    }
  } else if (column.values instanceof BigInt64Array) words.set(wordsOf(column.values));
  else {
    const values = toDoubles(column);
    const doubles = new Float64Array(words.buffer);
    for (let row = 0; row < length; row++) {
      doubles[row] = values[row] + 0;
      if (Number.isNaN(values[row])) markGap(words, row);
    }
    return;
  }
  if (validity) for (let row = 0; row < length; row++) if (!isValid(validity, row)) markGap(words, row);
}

function markGap(words: Int32Array, row: number): void {
  words[2 * row] = 0;
  words[2 * row + 1] = GAP;
}

/** Folds one column's cells into each row's 64-bit hash. */
export function foldIntoRows(hashes: Int32Array, cells: Int32Array): void {
  for (let at = 0; at < hashes.length; at += 2) {
    const low = mix(hashes[at] ^ cells[at]);
    const high = mix((hashes[at + 1] ^ cells[at + 1]) + low + 0x9e3779b9);
    hashes[at] = low + high;
    hashes[at + 1] = high;
  }
}

/** Continues a column's 64-bit hash with more of its cells. */
export function foldIntoColumn(hash: Int32Array, cells: Int32Array): void {
  let low = hash[0];
  let high = hash[1];
  for (let at = 0; at < cells.length; at += 2) {
    const first = Math.imul(low ^ cells[at], 0x85ebca6b) + (high >>> 13);
    high = (Math.imul(high ^ cells[at + 1], 0xc2b2ae35) + (low >>> 15) + 0x9e3779b9) | 0;
    low = first | 0;
  }
  hash.set([low, high]);
}

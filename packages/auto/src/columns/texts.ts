// What the kinds of text column look at.
import { isValid, type Column } from '@autopipe/core';
import type { Tokenizer } from '../stages/columns/tokens.js';
import { sampleRows } from './sample.js';

/** More rows than these hardly change what a column looks like. */
const TEXTS_READ = 2000;

/** The distinct texts among a sample of the rows, with how often each occurs there. Empty for any other type. */
export function textCounts(column: Column, rows = TEXTS_READ): Map<string, number> {
  const counts = new Map<string, number>();
  if (column.type !== 'string') return counts;
  const { values, validity, dictionary } = column;
  const sample = rows < column.length ? sampleRows(column.length, rows, 0) : undefined;
  const byEntry = new Int32Array(dictionary.length);
  const entries: number[] = [];
  for (let at = 0; at < (sample ?? column).length; at++) {
    const row = sample ? sample[at] : at;
    if (isValid(validity, row) && byEntry[values[row]]++ === 0) entries.push(values[row]);
  }
  for (const entry of entries) counts.set(dictionary[entry], byEntry[entry]);
  return counts;
}

export const sampleTexts = (column: Column): string[] => [...textCounts(column).keys()];

export const shareOf = <T>(items: readonly T[], holds: (item: T) => boolean): number =>
  items.length === 0 ? 0 : items.filter(holds).length / items.length;

/** In how many of the texts each token occurs. */
export function tokenCounts(texts: readonly string[], tokensOf: Tokenizer): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) for (const token of tokensOf(text)) counts.set(token, (counts.get(token) ?? 0) + 1);
  return counts;
}

/** A number for each row's text, and NaN for a gap. Each distinct text is read once. */
export function mapTexts(column: Column, read: (text: string) => number): Float64Array {
  const values = new Float64Array(column.length).fill(NaN);
  if (column.type !== 'string') return values;
  const byEntry = new Map<number, number>();
  for (let row = 0; row < values.length; row++) {
    if (!isValid(column.validity, row)) continue;
    const entry = column.values[row];
    values[row] = byEntry.get(entry) ?? read(column.dictionary[entry]);
    byEntry.set(entry, values[row]);
  }
  return values;
}

/** Numbers each row by a piece of its text, so that rows with the same piece get the same number. */
export function textKeys(column: Column, pieceOf: (text: string) => string | undefined): Float64Array {
  const keys = new Map<string | undefined, number>();
  return mapTexts(column, (text) => {
    const piece = pieceOf(text);
    if (!keys.has(piece)) keys.set(piece, keys.size);
    return keys.get(piece) ?? NaN;
  });
}

export const looksLikeAddress = (text: string): boolean => text.length < 255 && /[^\s@]@[^\s@.]+\.[a-z]{2}/i.test(text);

/** Whether a column is one of e-mail addresses, which name people however often they repeat. */
export const holdsAddresses = (texts: readonly string[]): boolean =>
  shareOf(texts, (text) => looksLikeAddress(text) && !/\s/.test(text)) > 0.5;

import type { Column, Frame } from '@autopipe/core';
import { rowsWhere, takeColumn } from '@autopipe/core/internal';
import { KeyCounter } from './counting/key-counter.js';
import { foldIntoColumn, foldIntoRows, writeCellWords } from './counting/row-hashes.js';
import type { ColumnSummary } from './summary.js';

/** Until the columns so far allow this many combinations for each row, most rows still agree with another. */
const COMBINATIONS_PER_ROW = 100;

/**
 * Rows that repeat an earlier row, by a 64-bit hash. The most varied columns go first, and a row is dropped as soon as
 * no other agrees with it, so most tables need only two or three of their columns read.
 */
export function countDuplicateRows(frame: Frame, summaries: readonly ColumnSummary[]): number {
  const variety = ({ nbDistinctValues, nullCount }: ColumnSummary): number => nbDistinctValues + Math.min(1, nullCount);
  const order = summaries.toSorted((a, b) => variety(b) - variety(a));
  if (order.length === 0 || variety(order[0]) === frame.numRows) return 0;
  let rows: Int32Array | undefined;
  let hashes = new Int32Array(2 * frame.numRows);
  let cells = new Int32Array(2 * frame.numRows);
  let combinations = 1;
  let nextCheck = 1;
  let duplicates = 0;
  for (const [at, summary] of order.entries()) {
    const column = frame.column(summary.name);
    writeCellWords(rows ? takeColumn(column, rows) : column, cells);
    foldIntoRows(hashes, cells);
    combinations *= variety(summary);
    if (at < order.length - 1 && (at < nextCheck || combinations < COMBINATIONS_PER_ROW * frame.numRows)) continue;
    nextCheck = 2 * at + 1;
    const known = hashes;
    const before = rows;
    const counter = new KeyCounter(known.length / 2);
    const entries = new Int32Array(known.length / 2);
    for (let row = 0; row < entries.length; row++) entries[row] = counter.add(known[2 * row], known[2 * row + 1], 1);
    duplicates = entries.length - counter.size;
    if (duplicates === 0) break;
    const { counts } = counter;
    const kept = rowsWhere(entries.length, (row) => counts[entries[row]] > 1);
    rows = before ? kept.map((row) => before[row]) : kept;
    cells = new Int32Array(2 * kept.length);
    hashes = cells.map((_, word) => known[2 * kept[word >> 1] + (word & 1)]);
  }
  return duplicates;
}

/** Pairs each column with the first that has its key. Empty and constant columns have their own alerts. */
export function matchColumns(
  summaries: readonly ColumnSummary[],
  keyOf: (summary: ColumnSummary, at: number) => string,
): [copy: string, original: string][] {
  const firsts = new Map<string, string>();
  return summaries.flatMap((summary, at): [string, string][] => {
    if (summary.nbDistinctValues < 2) return [];
    const key = keyOf(summary, at);
    const first = firsts.get(key);
    if (first === undefined) firsts.set(key, summary.name);
    return first === undefined ? [] : [[summary.name, first]];
  });
}

function hashColumn(column: Column): string {
  const hash = new Int32Array(2);
  const cells = new Int32Array(2 * column.length);
  writeCellWords(column, cells);
  foldIntoColumn(hash, cells);
  return hash.join();
}

/** Only columns whose summaries agree are read again. */
export function findDuplicateColumns(frame: Frame, summaries: readonly ColumnSummary[]): [string, string][] {
  const outline = ({ nullCount, nbDistinctValues, topValues, min, max }: ColumnSummary): string =>
    JSON.stringify([nullCount, nbDistinctValues, topValues.at(0), min, max]);
  const suspects = new Set(matchColumns(summaries, outline).flat());
  return matchColumns(
    summaries.filter(({ name }) => suspects.has(name)),
    (summary) => outline(summary) + hashColumn(frame.column(summary.name)),
  );
}

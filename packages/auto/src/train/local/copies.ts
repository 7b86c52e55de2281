// Finds the rows that are true copies of others. Rows also repeat by chance, where the columns have few values; but then
// there are still more rows that differ in just one column. A true copy has no such near miss.
import type { Column, Frame } from '@autopipe/core';
import { groupRows, isQuantity, yieldToEventLoop } from '@autopipe/core/internal';
import { keysOf } from '../../checks/dependence.js';
import { sampleRows } from '../../columns/sample.js';

/** Fewer copies than this hardly move a score. */
const HANDFUL = { rows: 10, share: 0.02 };
/** Fewer different rows than this are the cells of a small cross table, and cannot be split into folds. */
const FEWEST_DIFFERENT_ROWS = 30;
/** Repeated rows whose near misses are looked for. Each column costs one pass over the table, however many these are. */
const ROWS_TESTED = 400;
/** Chance spreads the numbers of repeats smoothly. A number that is this many times as common as its neighbours is no chance. */
const SPIKE = { ratio: 5, fewestRows: 20, mostRepeats: 10 };
const FILTER_BITS = 16;

export interface Copies {
  /** An id for each row, from 0, which is the same for a row and its copies. */
  readonly groups: Int32Array;
  /** How many rows repeat an earlier one. */
  readonly count: number;
}

const cell = new Float64Array(1);
const halves = new Int32Array(cell.buffer);

/** Adds each cell's hash to its row's, or takes it away. A sum lets one column be left out without hashing the rest again. */
function addHashes(hashes: Int32Array, keys: Float64Array, salt: number, sign: 1 | -1): void {
  for (let row = 0; row < keys.length; row++) {
    cell[0] = Number.isNaN(keys[row]) ? Number.MIN_VALUE : keys[row];
    let hash = Math.imul(halves[1] ^ Math.imul(salt + 1, 0x9e3779b1), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15) ^ halves[0], 0xc2b2ae35);
    hashes[row] += sign * Math.imul(hash ^ (hash >>> 13), 0x27d4eb2f);
  }
}

const keysIn = (column: Column): readonly Float64Array[] =>
  column.type === 'vector' && column.layout === 'dense' ? column.slots : [keysOf(column) ?? new Float64Array()];

async function rowHashes(columns: readonly Column[], rows: number): Promise<Int32Array> {
  const hashes = new Int32Array(rows);
  for (const [at, column] of columns.entries()) {
    for (const [slot, keys] of keysIn(column).entries()) addHashes(hashes, keys, at + slot * columns.length, 1);
    await yieldToEventLoop();
  }
  return hashes;
}

/** An upper bound, since different rows may share a hash. */
function countRepeats(hashes: Int32Array): number {
  const sorted = hashes.toSorted();
  let repeats = 0;
  for (let at = 1; at < sorted.length; at++) if (sorted[at] === sorted[at - 1]) repeats++;
  return repeats;
}

/** Whether most of the `tested` rows have another row that differs from them in exactly one column. */
async function haveNearMisses(
  columns: readonly Column[],
  hashes: Int32Array,
  tested: readonly number[],
): Promise<boolean> {
  const unmatched = new Set(tested);
  for (const [at, column] of columns.entries()) {
    const rest = hashes.slice();
    addHashes(rest, keysIn(column)[0], at, -1);
    const byRest = new Map<number, number[]>();
    const filter = new Uint8Array(1 << FILTER_BITS);
    for (const row of unmatched) {
      byRest.set(rest[row], [...(byRest.get(rest[row]) ?? []), row]);
      filter[rest[row] >>> (32 - FILTER_BITS)] = 1;
    }
    for (let row = 0; row < rest.length; row++) {
      if (!filter[rest[row] >>> (32 - FILTER_BITS)]) continue;
      for (const other of byRest.get(rest[row]) ?? []) if (hashes[other] !== hashes[row]) unmatched.delete(other);
    }
    if (unmatched.size < tested.length / 2) return true;
    await yieldToEventLoop();
  }
  return false;
}

/** Whether far more rows occur exactly twice, or three times, than once more or less. */
function hasSpike(sizes: Int32Array): boolean {
  const withSize = new Int32Array(SPIKE.mostRepeats + 2);
  for (const size of sizes) if (size < withSize.length) withSize[size]++;
  const isSpike = (count: number, size: number): boolean =>
    size > 1 && count >= SPIKE.fewestRows && count > SPIKE.ratio * (withSize[size - 1] + withSize[size + 1] + 1);
  return withSize.some(isSpike);
}

/** A row number or an order number is new in each copy, so it must not tell them apart. */
function isSerial(column: Column): boolean {
  if (column.type === 'string') return column.dictionary.length >= column.length;
  if (column.type !== 'int32' && column.type !== 'int64') return false;
  const sample = Array.from(sampleRows(column.length, ROWS_TESTED, 0), (row) => column.values[row]);
  return new Set(sample).size === sample.length && countRepeats(new Int32Array(keysOf(column) ?? [])) === 0;
}

function comparedColumns(frame: Frame): Column[] {
  const isComparable = (column: Column): boolean =>
    isQuantity(column) || column.type === 'string' || column.type === 'vector';
  return frame.data.map(([, column]) => column).filter((column) => isComparable(column) && !isSerial(column));
}

const asColumn = (values: Int32Array): Column => ({ type: 'int32', length: values.length, values, validity: null });

/** `frame` holds the target and the columns that a model may read. Gives `undefined` for a handful, and for chance repeats. */
export async function findCopies(frame: Frame): Promise<Copies | undefined> {
  const { numRows: rows } = frame;
  if (frame.data.some(([, column]) => column.type === 'vector' && column.layout === 'sparse')) return undefined;
  const columns = comparedColumns(frame);
  const hashes = await rowHashes(columns, rows);
  const count = countRepeats(hashes);
  if (count < Math.max(HANDFUL.rows, HANDFUL.share * rows) || rows - count < FEWEST_DIFFERENT_ROWS) return undefined;

  const { ids: groups, firstRows } = groupRows([asColumn(hashes)], rows);
  const sizes = new Int32Array(firstRows.length);
  for (const group of groups) sizes[group]++;
  const repeated = [...firstRows].filter((_, group) => sizes[group] > 1);
  const tested = Array.from(sampleRows(repeated.length, ROWS_TESTED, 0), (at) => repeated[at]);
  const areCopies = hasSpike(sizes) || (columns.length > 2 && !(await haveNearMisses(columns, hashes, tested)));
  return areCopies ? { groups, count } : undefined;
}

/**
 * A weighted summary has one row for each outcome of a cell. Split apart, each would be tested against a model that
 * learned only its opposite. `features` holds neither the target nor the weight. Gives each row's cell.
 */
export async function findSummaryCells(features: Frame, classes: number): Promise<Int32Array | undefined> {
  const { numRows: rows } = features;
  const hashes = await rowHashes(comparedColumns(features), rows);
  const cells = rows - countRepeats(hashes);
  const isSummary = cells >= FEWEST_DIFFERENT_ROWS && rows - cells >= HANDFUL.share * rows && rows <= classes * cells;
  return isSummary ? groupRows([asColumn(hashes)], rows).ids : undefined;
}

import { isValid, toDoubles, type QuantityColumn } from '@autopipe/core/internal';
import { wordsOf } from './hash.js';
import { KeyCounter } from './key-counter.js';

/** Numbers with how often each occurs, in no particular order. */
export interface Weighted {
  readonly values: Float64Array;
  readonly counts: Float64Array;
}

/** A column's distinct values. All its statistics follow from these, so its rows are read only once. */
export interface NumberCounts extends Weighted {
  /** The same values as 64-bit integers, where doubles may round them. */
  readonly exact?: BigInt64Array;
}

const PROBES = 512;
/** Beyond this many cells, a grid is no faster than a hash table. */
const MOST_CELLS = 2 ** 24;

/** The least power of ten that makes a spread of the values whole, and the range of those values. */
function probe(values: Float64Array): { scale: number; min: number; max: number } {
  let scale = 1;
  let min = Infinity;
  let max = -Infinity;
  const step = Math.ceil(values.length / PROBES);
  for (let row = 0; row < values.length; row += step) {
    const value = values[row];
    if (!Number.isFinite(value)) continue;
    while (scale <= 1e6 && Math.round(value * scale) / scale !== value) scale *= 10;
    min = Math.min(min, value);
    max = Math.max(max, value);
  }
  return { scale, min, max };
}

const scratch = new Float64Array(1);
const scratchWords = wordsOf(scratch);

function addDouble(counter: KeyCounter, value: number): void {
  // Adding zero turns -0 into 0.
  scratch[0] = value + 0;
  counter.add(scratchWords[0], scratchWords[1], 1);
}

let lastGrid: WeakRef<Int32Array> | undefined;

/** One column's grid serves the next, since clearing memory costs far less than touching it for the first time. */
function emptyGrid(size: number): Int32Array {
  const last = lastGrid?.deref();
  if (last && last.length >= size) return last.subarray(0, size).fill(0);
  const grid = new Int32Array(size);
  lastGrid = new WeakRef(grid);
  return grid;
}

/** Counts the values that are `(first + cell) / scale` in `cells`, and all others in `strays`. */
function fillGrid(values: Float64Array, cells: Int32Array, first: number, scale: number, strays: KeyCounter): void {
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    const whole = Math.floor(value * scale + 0.5);
    const cell = whole - first;
    if (cell >= 0 && cell < cells.length && whole / scale === value) cells[cell | 0]++;
    else if (!Number.isNaN(value)) addDouble(strays, value);
  }
}

function readGrid(cells: Int32Array, first: number, scale: number, strays: KeyCounter): Weighted {
  let size = strays.size;
  // Whether a cell is empty cannot be predicted, so neither loop branches on it: `-count >>> 31` is 1 unless it is.
  for (let cell = 0; cell < cells.length; cell++) size += -cells[cell] >>> 31;
  const values = new Float64Array(size + 1);
  const counts = new Float64Array(size + 1);
  let at = 0;
  for (let cell = 0; cell < cells.length; cell++) {
    values[at] = cell;
    counts[at] = cells[cell];
    at += -cells[cell] >>> 31;
  }
  for (let entry = 0; entry < at; entry++) values[entry] = (first + values[entry]) / scale;
  values.set(doublesIn(strays).values, at);
  counts.set(strays.counts, at);
  return { values: values.subarray(0, size), counts: counts.subarray(0, size) };
}

/** The contents of a counter whose keys are the bits of doubles. */
export const doublesIn = (counter: KeyCounter): Weighted => ({
  values: new Float64Array(counter.words.buffer, 0, counter.size),
  counts: counter.counts,
});

/** The contents of a counter whose keys are 64-bit integers. */
export function integersIn({ words, size, counts }: KeyCounter): NumberCounts {
  const exact = new BigInt64Array(words.buffer, 0, size);
  return { values: toDoubles({ type: 'int64', length: size, values: exact, validity: null }), counts, exact };
}

/**
 * Most columns are written with a few decimals, so their values fall on a grid and can be counted by position.
 * The grid is guessed from a sample; what misses it goes to a hash table, so the counts are exact either way.
 */
export function countDoubles(values: Float64Array): Weighted {
  const { scale, min, max } = probe(values);
  const span = Math.round((max - min) * scale) + 1;
  const onGrid = scale <= 1e6 && span > 0 && Math.max(-min, max) * scale < 2 ** 48;
  if (onGrid && span <= Math.min(MOST_CELLS, 4 * values.length)) {
    const margin = Math.ceil(span / 4);
    const first = Math.round(min * scale) - margin;
    const cells = emptyGrid(span + 2 * margin);
    const strays = new KeyCounter();
    fillGrid(values, cells, first, scale, strays);
    return readGrid(cells, first, scale, strays);
  }
  const counter = new KeyCounter(Math.min(values.length, 2 ** 20));
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) addDouble(counter, values[row]);
  return doublesIn(counter);
}

/** NaN counts as null. */
export function countNumbers(column: QuantityColumn): NumberCounts {
  const doubles = toDoubles(column);
  if (!(column.values instanceof BigInt64Array) || !doubles.some((value) => Math.abs(value) >= 2 ** 53)) {
    return countDoubles(doubles);
  }
  const words = wordsOf(column.values);
  const counter = new KeyCounter(Math.min(column.length, 2 ** 20));
  for (let row = 0; row < column.length; row++) {
    if (isValid(column.validity, row)) counter.add(words[2 * row], words[2 * row + 1], 1);
  }
  return integersIn(counter);
}

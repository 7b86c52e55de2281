import { isValid, toDoubles, type QuantityColumn } from '@autopipe/core/internal';
import { GridCounter, guessGrid } from './grid.js';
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

/** A hash table starts with room for at most this many keys. */
const MOST_EXPECTED_KEYS = 2 ** 20;

const scratch = new Float64Array(1);
const scratchWords = wordsOf(scratch);

function addDouble(counter: KeyCounter, value: number): void {
  // Adding zero turns -0 into 0.
  scratch[0] = value + 0;
  counter.add(scratchWords[0], scratchWords[1], 1);
}

function joined(a: Float64Array, b: Float64Array): Float64Array {
  const both = new Float64Array(a.length + b.length);
  both.set(a);
  both.set(b, a.length);
  return both;
}

function countByHash(values: Float64Array): Weighted {
  const counter = new KeyCounter(Math.min(values.length, MOST_EXPECTED_KEYS));
  for (let row = 0; row < values.length; row++) if (!Number.isNaN(values[row])) addDouble(counter, values[row]);
  return doublesIn(counter);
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

/** The grid is guessed from a sample. What misses it goes to a hash table, so the counts are exact either way. */
export function countDoubles(rows: Float64Array): Weighted {
  const grid = guessGrid(rows);
  const counter = grid && GridCounter.get();
  if (!grid || !counter) return countByHash(rows);
  const strays = new KeyCounter();
  const { values, counts } = counter.count(rows, grid, (value) => addDouble(strays, value));
  return { values: joined(values, doublesIn(strays).values), counts: joined(counts, strays.counts) };
}

/** NaN counts as null. */
export function countNumbers(column: QuantityColumn): NumberCounts {
  const doubles = toDoubles(column);
  if (!(column.values instanceof BigInt64Array) || !doubles.some((value) => Math.abs(value) >= 2 ** 53)) {
    return countDoubles(doubles);
  }
  const words = wordsOf(column.values);
  const counter = new KeyCounter(Math.min(column.length, MOST_EXPECTED_KEYS));
  for (let row = 0; row < column.length; row++) {
    if (isValid(column.validity, row)) counter.add(words[2 * row], words[2 * row + 1], 1);
  }
  return integersIn(counter);
}

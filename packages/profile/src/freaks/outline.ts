import type { Weighted } from '../counting/numbers.js';
import { sum } from '../counting/top.js';

/** How many distinct values are kept at each end: more than can be freaks, with enough left to show how the tail thins. */
export const TAIL_VALUES = 256;
/** How many values stand for the whole column. They only have to place its quartiles. */
const SAMPLE_VALUES = 2048;

export interface Entry {
  readonly value: number;
  readonly count: number;
}

/** All that the search for freak values needs of a column. Its size does not grow with the column's. */
export interface Outline {
  /** Rows with a finite value. */
  readonly rows: number;
  /** The rows of the most frequent value. */
  readonly modeRows: number;
  /** The least and the greatest distinct values, outermost first. In a column of few values, both hold them all. */
  readonly lowest: readonly Entry[];
  readonly highest: readonly Entry[];
  /** Distinct values from all over the column, rising. */
  readonly sample: Float64Array;
}

function risingSample(values: Float64Array): Float64Array {
  if (values.length <= SAMPLE_VALUES) return values.toSorted();
  const step = values.length / SAMPLE_VALUES;
  return Float64Array.from({ length: SAMPLE_VALUES }, (_, at) => values[Math.floor(at * step)]).sort();
}

function placesBetween(values: Float64Array, from: number, to: number): number[] {
  const places: number[] = [];
  for (let at = 0; at < values.length; at++) if (values[at] >= from && values[at] <= to) places.push(at);
  return places;
}

function greatest(counts: Float64Array): number {
  let most = 0;
  for (let at = 0; at < counts.length; at++) if (counts[at] > most) most = counts[at];
  return most;
}

/** `data` holds each finite value once. */
export function outlineOf({ values, counts }: Weighted): Outline {
  const sample = risingSample(values);
  // Twice the share that a tail takes, and some more, so that the sample all but never draws the line too far out.
  const reach = Math.min(sample.length - 1, Math.ceil((2 * TAIL_VALUES * sample.length) / values.length) + 16);
  const lowEnd = sample[reach];
  const highEnd = sample[sample.length - 1 - reach];
  const low = placesBetween(values, -Infinity, lowEnd);
  const high = placesBetween(values, highEnd, Infinity);
  const outermost = (places: number[], direction: number): Entry[] =>
    places
      .sort((a, b) => direction * (values[b] - values[a]))
      .slice(0, TAIL_VALUES)
      .map((at) => ({ value: values[at], count: counts[at] }));
  return {
    rows: sum(counts),
    modeRows: greatest(counts),
    lowest: outermost(low, -1),
    highest: outermost(high, 1),
    sample,
  };
}

/** The outermost of two lists of one end: 1 for the high end, -1 for the low. */
export function mergeTails(a: readonly Entry[], b: readonly Entry[], direction: 1 | -1): Entry[] {
  const counts = new Map<number, number>();
  for (const { value, count } of [...a, ...b]) counts.set(value, (counts.get(value) ?? 0) + count);
  return [...counts]
    .sort(([first], [second]) => direction * (second - first))
    .slice(0, TAIL_VALUES)
    .map(([value, count]) => ({ value, count }));
}

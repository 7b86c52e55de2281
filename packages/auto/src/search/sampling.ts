import { allRows, seededRandom } from '@autopipe/core/internal';

/** At most `count` row numbers, drawn at random, in rising order. */
export function sampleRows(length: number, count: number, seed: number): Int32Array {
  if (length <= count) return allRows(length);
  const rows = new Int32Array(count);
  const random = seededRandom(seed);
  // One from each of `count` equal stretches, which takes no memory for the rows that are passed over.
  const edge = (at: number): number => Math.floor((at * length) / count);
  return rows.map((_, at) => edge(at) + random.below(edge(at + 1) - edge(at)));
}

import { allRows, seededRandom } from '@autopipe/core/internal';

/** At most `count` row numbers, drawn at random, in rising order. */
export function sampleRows(length: number, count: number, seed: number): Int32Array {
  if (length <= count) return allRows(length);
  const rows = new Int32Array(count);
  const random = seededRandom(seed);
  // One from each of `count` equal stretches, which takes no memory for the rows that are passed over.
  for (let at = 0, start = 0; at < count; at++) {
    const end = Math.floor(((at + 1) * length) / count);
    rows[at] = start + random.below(end - start);
    start = end;
  }
  return rows;
}

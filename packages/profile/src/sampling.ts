import { allRows, seededRandom } from '@autopipe/core/internal';

/** Up to `size` rows, one from each of as many even stretches, so that neither order nor a period misleads. */
export function spreadRows(length: number, size: number): Int32Array {
  if (length <= size) return allRows(length);
  const random = seededRandom(0);
  const startOf = (stretch: number): number => Math.floor((stretch * length) / size);
  return new Int32Array(size).map((_, at) => startOf(at) + random.below(startOf(at + 1) - startOf(at)));
}

import * as z from 'zod';

export const relativeError = z
  .number()
  .min(0)
  .max(1)
  .default(0.001)
  .describe("The error allowed in a quantile's rank on a Spark cluster. Here quantiles are exact.");

/** A copy of the values without NaN, which also stands in a null's place, and without `missing`. */
export function presentValues(values: Float64Array, missing = NaN): Float64Array {
  const present = new Float64Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!Number.isNaN(value) && value !== missing) present[count++] = value;
  }
  return present.subarray(0, count);
}

/** Quickselect: moves into each of the `wanted` places, which lie in [from, to], what a sort would put there. */
function placeRanks(values: Float64Array, from: number, to: number, wanted: readonly number[], patience: number): void {
  if (wanted.length === 0) return;
  if (to - from < 32 || patience === 0) {
    values.subarray(from, to + 1).sort();
    return;
  }
  const a = values[from];
  const b = values[(from + to) >>> 1];
  const c = values[to];
  const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  let low = from;
  let high = to;
  while (low <= high) {
    while (values[low] < pivot) low++;
    while (values[high] > pivot) high--;
    if (low > high) break;
    const value = values[low];
    values[low++] = values[high];
    values[high--] = value;
  }
  const below = wanted.filter((place) => place <= high);
  const above = wanted.filter((place) => place >= low);
  placeRanks(values, from, high, below, patience - 1);
  placeRanks(values, low, to, above, patience - 1);
}

/** Spark's quantiles: the value of rank ⌈p·n⌉, never an average of two. It reorders `values`. */
export function quantiles(values: Float64Array, probabilities: readonly number[]): number[] {
  const places = probabilities.map((p) => Math.max(0, Math.ceil(p * values.length) - 1));
  placeRanks(values, 0, values.length - 1, places, 48);
  return places.map((place) => values[place]);
}

// Bucketing, whether the edges were given or learned.
import type { DoubleColumn } from '../frame/column.js';
import { doubleColumn } from '../frame/doubles.js';
import { isValid } from '../frame/validity.js';
import type { TransformContext } from '../stage/contract.js';
import type { Input } from '../stage/ports.js';
import type { HandleInvalid } from './invalid.js';

export const bucketNames = (splits: Float64Array): string[] =>
  Array.from(splits.subarray(1), (top, at) => `[${splits[at]}, ${top}${at === splits.length - 2 ? ']' : ')'}`);

/** The bucket of a value that is not NaN, or -1 if it lies outside the edges. */
function bucketOf(splits: Float64Array, value: number): number {
  const high = splits.length - 1;
  if (value === splits[high]) return high - 1;
  if (value < splits[0] || value > splits[high]) return -1;
  let low = 0;
  // The search does not branch on its comparisons, which cannot be predicted.
  for (let left = high; left > 1; left -= left >> 1) low += (left >> 1) & -Number(value >= splits[low + (left >> 1)]);
  // Java's search, and so Spark's, puts -0 below an edge at 0.
  return value === 0 && Object.is(value, -0) && Object.is(splits[low], 0) ? low - 1 : low;
}

export function bucketize(
  inputs: readonly Input<DoubleColumn>[],
  splitsArray: readonly Float64Array[],
  mode: HandleInvalid,
  context: TransformContext,
): DoubleColumn[] {
  const isSkipped = (row: number): boolean => mode === 'skip' && inputs.some(({ values }) => Number.isNaN(values[row]));
  return inputs.map((input, at) => {
    const { length, validity, values } = input;
    const splits = splitsArray[at];
    const buckets = new Float64Array(length);

    function gapBucket(row: number): number {
      if (mode === 'skip') context.skip(row, input);
      if (!isValid(validity, row)) return NaN;
      if (mode === 'error') context.fail(row, input, "is NaN. Impute it, or set handleInvalid to 'skip' or 'keep'.");
      return splits.length - 1;
    }

    function refuse(row: number): never {
      const range = `${splits[0]} to ${splits[splits.length - 1]}`;
      const advice = 'Use -Infinity and Infinity as the outer splits to take any value.';
      context.fail(row, input, `holds ${values[row]}, which is outside the splits, ${range}. ${advice}`);
    }

    context.fill(() => {
      for (let row = 0; row < length; row++) {
        const value = values[row];
        const bucket = Number.isNaN(value) ? gapBucket(row) : bucketOf(splits, value);
        if (bucket < 0 && !isSkipped(row)) refuse(row);
        buckets[row] = bucket;
      }
    });
    return { ...doubleColumn(buckets, validity), attributes: { levels: bucketNames(splits) } };
  });
}

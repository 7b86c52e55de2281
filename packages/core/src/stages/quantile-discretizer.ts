import * as z from 'zod';
import { counted, quote } from '../errors.js';
import type { DoubleColumn } from '../frame/column.js';
import type { FitContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { numeric, type Input } from '../stage/ports.js';
import { float64Array } from '../stage/schemas.js';
import { bucketize, bucketNames } from './buckets.js';
import { handleInvalid, nothingToFit, unfit } from './invalid.js';
import { checkPairs, narrowPairs, pairParams, pairsOf, pick } from './pairs.js';
import { presentValues, quantiles, relativeError } from './quantiles.js';

const bucketCount = z.int().min(2).max(1_000_000);

function learnSplits(input: Input<DoubleColumn>, numBuckets: number, context: FitContext): Float64Array {
  const values = presentValues(input.values);
  if (values.length === 0) throw nothingToFit('QuantileDiscretizer', input);
  const probabilities = Array.from({ length: numBuckets - 1 }, (_, at) => (at + 1) / numBuckets);
  const splits = Float64Array.from(new Set([-Infinity, ...quantiles(values, probabilities), Infinity]));
  if (splits.length < 3) throw unfit('QuantileDiscretizer', input, 'has no finite quantile to split at.');
  if (splits.length <= numBuckets) {
    const buckets = counted(splits.length - 1, 'bucket');
    const message = `${quote(input.name)} has too few distinct values for ${numBuckets} buckets, and gets ${buckets}.`;
    context.warn({ code: 'fewer-buckets', column: input.name, message });
  }
  return splits;
}

/** Puts numbers into buckets that hold about as many training rows each. */
export const quantileDiscretizer = defineStage({
  kind: 'QuantileDiscretizer',
  summary: 'Puts numbers into buckets that hold about as many training rows each.',
  params: z
    .strictObject({
      ...pairParams('Numeric column.', 'Column of bucket indices to add.'),
      numBuckets: bucketCount.default(2).describe('The most buckets. Ties can make them fewer.'),
      numBucketsArray: z.array(bucketCount).optional().describe('The most buckets for each of inputCols.'),
      relativeError,
      handleInvalid: handleInvalid('For NaN: stop, drop the row (and any with a null), or use one index more.'),
    })
    .superRefine(checkPairs)
    .refine(
      (p) => !p.numBucketsArray || p.numBucketsArray.length === p.inputCols?.length,
      'numBucketsArray needs one entry for each of inputCols',
    ),
  state: z.object({ splitsArray: z.array(float64Array) }),
  reads: (p) => ({ inputs: pairsOf(p).inputCols.map(numeric) }),
  writes: (p) => ({ outputs: pairsOf(p).outputCols.map(numeric) }),
  fit: ({ inputs }, p, context) => ({
    splitsArray: inputs.map((input, at) => learnSplits(input, p.numBucketsArray?.[at] ?? p.numBuckets, context)),
  }),
  transform: ({ inputs }, { splitsArray }, p, context) => ({
    outputs: bucketize(inputs, splitsArray, p.handleInvalid, context),
  }),
  narrow: (p, state, kept) => ({
    params: { ...narrowPairs(p, kept), ...(p.numBucketsArray && { numBucketsArray: pick(p.numBucketsArray, kept) }) },
    state: { splitsArray: pick(state.splitsArray, kept) },
  }),
  learned: ({ splitsArray }, p) =>
    pairsOf(p).inputCols.flatMap((column, at) =>
      bucketNames(splitsArray[at]).map((range, bucket) => ({ column, bucket, range })),
    ),
});

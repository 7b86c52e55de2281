import * as z from 'zod';
import { defineStage } from '../stage/define.js';
import { numeric } from '../stage/ports.js';
import { bucketize, bucketNames } from './buckets.js';
import { handleInvalid } from './invalid.js';
import { jsonNumber, type JsonNumber } from './json-number.js';
import { checkPairs, narrowPairs, pairParams, pairsOf, pick } from './pairs.js';

const rises = (edges: JsonNumber[]): boolean => edges.slice(1).every((edge, at) => Number(edges[at]) < Number(edge));

const edges = z.array(jsonNumber).min(3, 'It needs at least 3 edges').refine(rises, 'The edges must rise strictly');

const edgesOf = (p: { splits?: JsonNumber[]; splitsArray?: JsonNumber[][] }): Float64Array[] =>
  (p.splitsArray ?? [p.splits ?? []]).map((splits) => Float64Array.from(splits, Number));

/** Replaces a number with the index of the range that holds it. */
export const bucketizer = defineStage({
  kind: 'Bucketizer',
  summary: 'Replaces a number with the index of the range that holds it.',
  params: z
    .strictObject({
      ...pairParams('Numeric column.', 'Column of bucket indices to add.'),
      splits: edges
        .optional()
        .describe('Rising edges, which may be infinite. A bucket holds its lower edge, and the last its upper too.'),
      splitsArray: z.array(edges).optional().describe('The edges for each of inputCols.'),
      handleInvalid: handleInvalid('For NaN: stop, drop the row (and any with a null), or use one index more.'),
    })
    .superRefine(checkPairs)
    .refine(
      (p) => (p.inputCols ? !p.splits && p.splitsArray?.length === p.inputCols.length : p.splits && !p.splitsArray),
      'Set splits with inputCol, or splitsArray with one entry for each of inputCols',
    ),
  reads: (p) => ({ inputs: pairsOf(p).inputCols.map(numeric) }),
  writes: (p) => ({ outputs: pairsOf(p).outputCols.map(numeric) }),
  transform: ({ inputs }, _state, p, context) => ({ outputs: bucketize(inputs, edgesOf(p), p.handleInvalid, context) }),
  narrow: (p, state, kept) => ({
    params: { ...narrowPairs(p, kept), ...(p.splitsArray && { splitsArray: pick(p.splitsArray, kept) }) },
    state,
  }),
  learned: (_state, p) =>
    edgesOf(p).flatMap((splits, at) =>
      bucketNames(splits).map((range, bucket) => ({ column: pairsOf(p).inputCols[at], bucket, range })),
    ),
});

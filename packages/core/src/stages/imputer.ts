import * as z from 'zod';
import type { ColumnOf } from '../frame/column.js';
import { doubleColumn, doublesWriter, toDoubles } from '../frame/doubles.js';
import { isValid } from '../frame/validity.js';
import type { TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { typed, type Input, type Port } from '../stage/ports.js';
import { float64Array } from '../stage/schemas.js';
import { nothingToFit } from './invalid.js';
import { jsonNumber } from './json-number.js';
import { checkPairs, narrowPairs, pairParams, pairsOf, pick } from './pairs.js';
import { presentValues, quantiles, relativeError } from './quantiles.js';

type NumberType = 'double' | 'int32' | 'int64';
type Numbers = ColumnOf<NumberType>;

function mean(values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum / values.length;
}

/** The most frequent value, and the smallest of those that tie. */
function mode(values: Float64Array): number {
  values.sort();
  let best = values[0];
  let longest = 0;
  for (let start = 0, end = 0; start < values.length; start = end) {
    while (end < values.length && values[end] === values[start]) end++;
    if (end - start > longest) {
      best = values[start];
      longest = end - start;
    }
  }
  return best;
}

const strategies = { mean, median: (values: Float64Array): number => quantiles(values, [0.5])[0], mode };

function imputeDoubles(
  input: ColumnOf<'double'>,
  missing: number,
  surrogate: number,
  context: TransformContext,
): Numbers {
  const { length, validity, values } = input;
  const filled = new Float64Array(length);
  const replacesNaN = Number.isNaN(missing);
  context.fill(() => {
    for (let row = 0; row < length; row++) {
      const value = values[row];
      const isMissing = Number.isNaN(value) ? replacesNaN || !isValid(validity, row) : value === missing;
      filled[row] = isMissing ? surrogate : value;
    }
  });
  return doubleColumn(filled);
}

/** As in Spark, the column keeps its type, so the surrogate loses its fraction. */
function imputeIntegers(
  input: ColumnOf<'int32' | 'int64'>,
  missing: number,
  surrogate: number,
  context: TransformContext,
): Numbers {
  const { length, type, values } = input;
  const doubles = new Float64Array(length);
  const filled = type === 'int32' ? new Int32Array(length) : new BigInt64Array(length);
  const whole = type === 'int32' ? Math.trunc(surrogate) : BigInt(Math.trunc(surrogate));
  context.fill(doublesWriter(input, doubles));
  context.fill(() => {
    for (let row = 0; row < length; row++) {
      filled[row] = Number.isNaN(doubles[row]) || doubles[row] === missing ? whole : values[row];
    }
  });
  return { type, length, values: filled, validity: null } as Numbers;
}

function impute(input: Input<Numbers>, missing: number, surrogate: number, context: TransformContext): Numbers {
  const output =
    input.type === 'double'
      ? imputeDoubles(input, missing, surrogate, context)
      : imputeIntegers(input, missing, surrogate, context);
  const origin = input.attributes?.origin;
  return origin ? { ...output, attributes: { origin } } : output;
}

/** Fills the gaps in numeric columns. */
export const imputer = defineStage({
  kind: 'Imputer',
  summary: 'Fills the gaps in numeric columns with the training mean, median or mode.',
  params: z
    .strictObject({
      ...pairParams('Numeric column.', 'Filled column to add.'),
      strategy: z.enum(['mean', 'median', 'mode']).default('mean').describe('What fills a gap.'),
      missingValue: jsonNumber.default('NaN').describe('The value that marks a gap. A null always does.'),
      relativeError,
      outputType: z
        .enum(['input', 'double'])
        .default('input')
        .describe("Keep the input's type, which truncates the mean of whole numbers, or write doubles. Not in Spark."),
    })
    .superRefine(checkPairs),
  state: z.object({ surrogates: float64Array }),
  reads: (p) => ({
    inputs: pairsOf(p).inputCols.map((name): Port<NumberType> =>
      p.outputType === 'double' ? typed(name, 'double') : typed(name, 'double', 'int32', 'int64'),
    ),
  }),
  writes: (p, { inputs }) => ({
    outputs: pairsOf(p).outputCols.map((name, at) => typed(name, inputs[at].type as NumberType)),
  }),
  fit: ({ inputs }, p) => ({
    surrogates: Float64Array.from(inputs, (input) => {
      const values = presentValues(toDoubles(input), Number(p.missingValue));
      if (values.length === 0) throw nothingToFit('Imputer', input);
      return strategies[p.strategy](values);
    }),
  }),
  transform: ({ inputs }, { surrogates }, p, context) => ({
    outputs: inputs.map((input, at) => impute(input, Number(p.missingValue), surrogates[at], context)),
  }),
  narrow: (p, state, kept) => ({
    params: narrowPairs(p, kept),
    state: { surrogates: Float64Array.from(pick(state.surrogates, kept)) },
  }),
  learned: ({ surrogates }, p) => pairsOf(p).inputCols.map((column, at) => ({ column, surrogate: surrogates[at] })),
});

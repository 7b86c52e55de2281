import * as z from 'zod';
import type { DoubleColumn, Slot, VectorColumn } from '../frame/column.js';
import { isValid } from '../frame/validity.js';
import { sparseVector } from '../frame/vectors.js';
import type { TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { numeric, vector, type Input } from '../stage/ports.js';
import { int32Array } from '../stage/schemas.js';
import { categoryProblem, checkIndex, nothingToFit, unfit } from './invalid.js';
import { checkPairs, narrowPairs, pairParams, pairsOf, pick } from './pairs.js';
import { MAX_NAMED_SLOTS } from './slots.js';

const BINARY = ['0', '1'];

function categoryCount(input: Input<DoubleColumn>): number {
  if (input.attributes?.levels) return input.attributes.levels.length;
  if (input.length === 0) throw nothingToFit('OneHotEncoder', input);
  let largest = 0;
  for (let row = 0; row < input.length; row++) {
    if (!isValid(input.validity, row)) {
      throw unfit('OneHotEncoder', input, "has gaps. Index it first, with StringIndexer and handleInvalid 'keep'.");
    }
    checkIndex('OneHotEncoder', input, input.values[row]);
    largest = Math.max(largest, input.values[row]);
  }
  if (largest > 2 ** 31 - 3) throw unfit('OneHotEncoder', input, `holds ${largest}, which is too large an index.`);
  return largest + 1;
}

function encode(
  input: Input<DoubleColumn>,
  categories: number,
  { keep, dropLast }: { keep: boolean; dropLast: boolean },
  context: TransformContext,
): VectorColumn {
  const { length, validity, values, attributes } = input;
  const size = Math.max(0, categories + Number(keep) - Number(dropLast));
  const output = sparseVector(length, size, length);
  const { offsets, indices } = output;
  output.values.fill(1);
  context.fill(() => {
    for (let row = 0, to = 0; row < length; row++) {
      if (isValid(validity, row)) {
        const value = values[row];
        const known = value >= 0 && value < categories;
        if (!known && !keep) context.fail(row, input, categoryProblem(String(value), "'keep'"));
        if (!known) context.unseen(input);
        const slot = known ? value | 0 : categories;
        if (slot < size) indices[to++] = slot;
      }
      offsets[row + 1] = to;
    }
  });
  const slotAt = (_: unknown, at: number): Slot => ({
    name: at === categories ? '__invalid' : (attributes?.levels?.[at] ?? String(at)),
    levels: BINARY,
  });
  const slots = size > MAX_NAMED_SLOTS ? undefined : Array.from({ length: size }, slotAt);
  return { ...output, validity, attributes: slots && { slots } };
}

/** Turns a category's index into a sparse vector with a single 1. */
export const oneHotEncoder = defineStage({
  kind: 'OneHotEncoder',
  summary: "Turns a category's index into a sparse vector with a single 1.",
  params: z
    .strictObject({
      ...pairParams('Column of indices.', 'Vector to add.'),
      dropLast: z.boolean().default(true).describe('Leave out the last slot, whose category becomes all zeros.'),
      handleInvalid: z
        .enum(['error', 'keep'])
        .default('error')
        .describe('For an index out of range: stop, or give it a last slot of its own.'),
    })
    .superRefine(checkPairs),
  state: z.object({ categorySizes: int32Array }),
  reads: (p) => ({ inputs: pairsOf(p).inputCols.map(numeric) }),
  writes: (p) => ({ outputs: pairsOf(p).outputCols.map(vector) }),
  fit: ({ inputs }) => ({ categorySizes: Int32Array.from(inputs, categoryCount) }),
  transform({ inputs }, { categorySizes }, p, context) {
    const options = { keep: p.handleInvalid === 'keep', dropLast: p.dropLast };
    return { outputs: inputs.map((input, at) => encode(input, categorySizes[at], options, context)) };
  },
  narrow: (p, state, kept) => ({
    params: narrowPairs(p, kept),
    state: { categorySizes: Int32Array.from(pick(state.categorySizes, kept)) },
  }),
  learned: ({ categorySizes }, p) =>
    pairsOf(p).inputCols.map((column, at) => ({ column, categories: categorySizes[at] })),
});

import * as z from 'zod';
import type { ColumnOf } from '../frame/column.js';
import { isValid } from '../frame/validity.js';
import { sparseVector } from '../frame/vectors.js';
import { defineStage } from '../stage/define.js';
import { typed, vector, type Input, type Port } from '../stage/ports.js';
import { column, columns } from '../stage/schemas.js';
import { categoryAt, numberKey } from './category-text.js';
import { murmur3 } from './murmur3.js';

type Hashable = 'double' | 'string' | 'boolean' | 'int32' | 'int64';

const params = z
  .strictObject({
    inputCols: columns('Numeric, text or boolean columns. A null adds nothing.'),
    outputCol: column('Vector to add.'),
    numFeatures: z.int32().min(1).default(262_144).describe("The vector's width. A power of two spreads best."),
    categoricalCols: z.array(z.string()).optional().describe('Numeric columns to treat as categories.'),
    mixedCols: z
      .array(z.string())
      .optional()
      .describe('Text columns in which a decimal number is hashed as that number. Not in Spark.'),
  })
  .refine(
    (p) => [...(p.categoricalCols ?? []), ...(p.mixedCols ?? [])].every((name) => p.inputCols.includes(name)),
    'Each of categoricalCols and mixedCols must also be in inputCols',
  );

/** One column's part in a row: the slot that it adds to, and what it adds. */
interface Feature {
  readonly validity: Uint8Array | null;
  readonly amountAt: (row: number) => number;
  readonly slotAt: (row: number) => number;
}

/** How many categories' slots are remembered for each column. A scorer may run for months on unbounded input. */
const REMEMBERED = 65_536;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function featureOf(input: Input<ColumnOf<Hashable>>, p: z.output<typeof params>): Feature {
  const { categoricalCols, mixedCols, numFeatures } = p;
  const { name, validity } = input;
  const slotOf = (term: string): number => ((murmur3(term) % numFeatures) + numFeatures) % numFeatures;
  const numberSlot = slotOf(name);
  if (input.type === 'double' && !categoricalCols?.includes(name)) {
    const { values } = input;
    return { validity, amountAt: (row) => values[row], slotAt: () => numberSlot };
  }
  const slots = new Map<unknown, number>();
  function slotAt(row: number): number {
    const value = input.type === 'string' ? input.dictionary[input.values[row]] : input.values[row];
    const key = typeof value === 'number' ? numberKey(value) : value;
    let slot = slots.get(key);
    if (slot === undefined) {
      slot = slotOf(`${name}=${categoryAt(input, row) ?? ''}`);
      if (slots.size < REMEMBERED) slots.set(key, slot);
    }
    return slot;
  }
  if (input.type !== 'string' || !mixedCols?.includes(name)) return { validity, amountAt: () => 1, slotAt };
  const textAt = (row: number): string => input.dictionary[input.values[row]];
  return {
    validity,
    amountAt: (row) => (DECIMAL.test(textAt(row)) ? Number(textAt(row)) : 1),
    slotAt: (row) => (DECIMAL.test(textAt(row)) ? numberSlot : slotAt(row)),
  };
}

/** Hashes columns into one sparse vector of a fixed width. */
export const featureHasher = defineStage({
  kind: 'FeatureHasher',
  summary: 'Hashes numbers and categories into one sparse vector of a fixed width.',
  params,
  reads: (p) => ({
    inputs: p.inputCols.map((name): Port<Hashable> =>
      p.categoricalCols?.includes(name)
        ? typed(name, 'double', 'string', 'boolean', 'int32', 'int64')
        : typed(name, 'double', 'string', 'boolean'),
    ),
  }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  transform({ inputs }, _state, p, context) {
    const { rows } = context;
    const features = inputs.map((input) => featureOf(input, p));
    const output = sparseVector(rows, p.numFeatures, rows * inputs.length);
    const { offsets, indices, values } = output;
    context.fill(() => {
      for (let row = 0, end = 0; row < rows; row++) {
        const start = end;
        for (const { validity, amountAt, slotAt } of features) {
          if (!isValid(validity, row)) continue;
          const slot = slotAt(row);
          const amount = amountAt(row);
          // An insertion sort keeps the row's slots rising, and collisions add up.
          let place = end;
          while (place > start && indices[place - 1] > slot) place--;
          if (place > start && indices[place - 1] === slot) {
            values[place - 1] += amount;
            continue;
          }
          for (let at = end++; at > place; at--) {
            indices[at] = indices[at - 1];
            values[at] = values[at - 1];
          }
          indices[place] = slot;
          values[place] = amount;
        }
        offsets[row + 1] = end;
      }
    });
    return { output };
  },
});

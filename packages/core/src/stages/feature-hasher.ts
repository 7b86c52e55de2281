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

/** One column's part in a row: the slot that it adds to, and what it adds (1 where `amounts` is absent). */
interface Feature {
  readonly validity: Uint8Array | null;
  readonly amounts?: Float64Array;
  readonly slotAt: (row: number) => number;
}

/** How many categories' slots are remembered for each column. A scorer may run for months on unbounded input. */
const REMEMBERED = 65_536;

function featureOf(input: Input<ColumnOf<Hashable>>, categorical: boolean, numFeatures: number): Feature {
  const { name, validity } = input;
  const slotOf = (term: string): number => ((murmur3(term) % numFeatures) + numFeatures) % numFeatures;
  if (input.type === 'double' && !categorical) {
    const slot = slotOf(name);
    return { validity, amounts: input.values, slotAt: () => slot };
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
  return { validity, slotAt };
}

/** Hashes columns into one sparse vector of a fixed width. */
export const featureHasher = defineStage({
  kind: 'FeatureHasher',
  summary: 'Hashes numbers and categories into one sparse vector of a fixed width.',
  params: z
    .strictObject({
      inputCols: columns('Numeric, text or boolean columns. A null adds nothing.'),
      outputCol: column('Vector to add.'),
      numFeatures: z.int32().min(1).default(262_144).describe("The vector's width. A power of two spreads best."),
      categoricalCols: z.array(z.string()).optional().describe('Numeric columns to treat as categories.'),
    })
    .refine(
      (p) => (p.categoricalCols ?? []).every((name) => p.inputCols.includes(name)),
      'Each of categoricalCols must also be in inputCols',
    ),
  reads: (p) => ({
    inputs: p.inputCols.map((name): Port<Hashable> =>
      p.categoricalCols?.includes(name)
        ? typed(name, 'double', 'string', 'boolean', 'int32', 'int64')
        : typed(name, 'double', 'string', 'boolean'),
    ),
  }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  transform({ inputs }, _state, { categoricalCols = [], numFeatures }, context) {
    const { rows } = context;
    const features = inputs.map((input) => featureOf(input, categoricalCols.includes(input.name), numFeatures));
    const output = sparseVector(rows, numFeatures, rows * inputs.length);
    const { offsets, indices, values } = output;
    context.fill(() => {
      for (let row = 0, end = 0; row < rows; row++) {
        const start = end;
        for (const { validity, amounts, slotAt } of features) {
          if (!isValid(validity, row)) continue;
          const slot = slotAt(row);
          const amount = amounts ? amounts[row] : 1;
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

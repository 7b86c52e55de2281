import * as z from 'zod';
import type { DenseVectorColumn, Slot, SparseVectorColumn, VectorColumn } from '../frame/column.js';
import { isValid } from '../frame/validity.js';
import { sparseVector } from '../frame/vectors.js';
import type { TransformContext } from '../stage/contract.js';
import { defineStage } from '../stage/define.js';
import { vector, type Input } from '../stage/ports.js';
import { column, float64Array } from '../stage/schemas.js';
import { checkSize, handleInvalid, meetInvalid, type HandleInvalid } from './invalid.js';
import { forEachSlot } from './slot-statistics.js';
import { slotsOrNumbers } from './slots.js';
import { UNKNOWN_LEVEL } from './string-indexer.js';

/** A categorical slot: `values[i]` gets the index `i`. */
const categoryMap = z.object({ slot: z.int().nonnegative(), values: float64Array });
type CategoryMap = z.infer<typeof categoryMap>;

/** Gives the index of one categorical slot's value in a row. */
type Indexer = (value: number, row: number) => number;

/** The distinct values in rising order, but for 0, which comes first to keep vectors sparse. */
function categoriesOf(values: Float64Array, zeros: number, most: number): Float64Array | undefined {
  const distinct = new Set<number>(zeros > 0 ? [0] : []);
  for (let at = 0; at < values.length; at++) if (distinct.add(values[at]).size > most) return undefined;
  const first = distinct.delete(0) ? [0] : [];
  return Float64Array.from([...first, ...Float64Array.from(distinct).sort()]);
}

/** Whether Spark's VectorAssembler would store the row as a sparse vector. */
function isSparseInSpark(input: VectorColumn, row: number): boolean {
  const values =
    input.layout === 'dense'
      ? input.slots.map((slot) => slot[row])
      : input.values.subarray(input.offsets[row], input.offsets[row + 1]);
  return 1.5 * (values.filter((value) => value !== 0).length + 1) < input.size;
}

function indexerFor(
  input: Input<VectorColumn>,
  { slot, values }: CategoryMap,
  mode: HandleInvalid,
  context: TransformContext,
): Indexer {
  const known = new Map(Array.from(values, (value, index) => [value, index]));
  known.delete(NaN);
  const named = input.attributes?.slots?.[slot];
  const source = { ...input, name: named?.name ?? input.name, sources: named?.sources ?? input.sources };

  function invalid(value: number, row: number): number {
    if (!isValid(input.validity, row)) return NaN;
    // Spark never looks at the zeros that a sparse row leaves out, so they stay 0 there.
    if (value === 0 && isSparseInSpark(input, row)) {
      context.unseen(source);
      return 0;
    }
    // An indexer before this one has already counted what it did not know.
    const counted = mode === 'keep' && named?.levels?.[value] === UNKNOWN_LEVEL;
    if (!counted) meetInvalid(mode, context, row, source, Number.isNaN(value) ? null : String(value));
    return values.length;
  }

  return (value, row) => known.get(value) ?? invalid(value, row);
}

function indexDense(input: DenseVectorColumn, indexers: Map<number, Indexer>, context: TransformContext): VectorColumn {
  const { length } = input;
  const slots = input.slots.map((values, slot) => {
    const indexOf = indexers.get(slot);
    if (!indexOf) return values;
    const indices = new Float64Array(length);
    context.fill(() => {
      for (let row = 0; row < length; row++) indices[row] = indexOf(values[row], row);
    });
    return indices;
  });
  return { ...input, slots };
}

/** `zeroless` are the slots, in rising order, for which even a zero that is left out must be looked up. */
function indexSparse(
  input: SparseVectorColumn,
  indexers: Map<number, Indexer>,
  zeroless: readonly number[],
  context: TransformContext,
): VectorColumn {
  const { length, size, validity, offsets, indices, values } = input;
  const output = sparseVector(length, size, indices.length + length * zeroless.length);
  context.fill(() => {
    for (let row = 0, to = 0; row < length; row++) {
      const end = offsets[row + 1];
      for (let at = offsets[row], next = 0; at < end || next < zeroless.length;) {
        const slot = Math.min(at < end ? indices[at] : size, next < zeroless.length ? zeroless[next] : size);
        const value = at < end && indices[at] === slot ? values[at++] : 0;
        if (next < zeroless.length && zeroless[next] === slot) next++;
        output.indices[to] = slot;
        output.values[to++] = indexers.get(slot)?.(value, row) ?? value;
      }
      output.offsets[row + 1] = to;
    }
  });
  return { ...output, validity };
}

function indexedSlots(input: VectorColumn, maps: readonly CategoryMap[], keep: boolean): Slot[] {
  const slots = [...slotsOrNumbers(input)];
  for (const { slot, values } of maps) {
    const levels = Array.from(values, (value) => slots[slot].levels?.[value] ?? String(value));
    slots[slot] = { ...slots[slot], levels: keep ? [...levels, UNKNOWN_LEVEL] : levels };
  }
  return slots;
}

/** Marks the slots of a vector that have few distinct values as categorical. `listSlots` shows the result. */
export const vectorIndexer = defineStage({
  kind: 'VectorIndexer',
  summary: 'Indexes the slots of a vector that have few distinct values as categories. Parts of dates stay numeric.',
  params: z.strictObject({
    inputCol: column('Vector to index.'),
    outputCol: column('Vector to add.'),
    maxCategories: z.int().min(2).default(20).describe('A slot with more distinct values than this stays as it is.'),
    handleInvalid: handleInvalid('For NaN or an unseen category: stop, drop the row, or use one index more.'),
  }),
  state: z.object({ numFeatures: z.int().nonnegative(), categoryMaps: z.array(categoryMap) }),
  reads: (p) => ({ input: vector(p.inputCol) }),
  writes: (p) => ({ output: vector(p.outputCol) }),
  fit({ input }, p) {
    const categoryMaps: CategoryMap[] = [];
    forEachSlot('VectorIndexer', input, (slot, stored, zeros) => {
      if (input.attributes?.slots?.[slot].origin === 'date') return;
      const values = categoriesOf(stored, zeros, p.maxCategories);
      if (values) categoryMaps.push({ slot, values });
    });
    return { numFeatures: input.size, categoryMaps };
  },
  transform({ input }, { numFeatures, categoryMaps }, p, context) {
    checkSize('VectorIndexer', input, numFeatures);
    context.fill();
    const indexers = new Map(categoryMaps.map((map) => [map.slot, indexerFor(input, map, p.handleInvalid, context)]));
    const zeroless = categoryMaps.filter(({ values }) => values[0] !== 0).map(({ slot }) => slot);
    const output =
      input.layout === 'dense' ? indexDense(input, indexers, context) : indexSparse(input, indexers, zeroless, context);
    return {
      output: { ...output, attributes: { slots: indexedSlots(input, categoryMaps, p.handleInvalid === 'keep') } },
    };
  },
  learned: ({ categoryMaps }) =>
    categoryMaps.flatMap(({ slot, values }) => Array.from(values, (value, index) => ({ slot, value, index }))),
});

// What SMOTE knows of its input columns: which slots are quantities, and which are categories.
import { AutopipeError, isValid, type Column, type Frame } from '@autopipe/core';
import { isQuantity, quote, toDoubles } from '@autopipe/core/internal';

/** A column seen as a vector. A scalar column has one slot, and a gap is NaN. */
export interface Feature {
  readonly name: string;
  readonly column: Column;
  /** One array per slot, unless the column is a sparse vector. */
  readonly slots: readonly Float64Array[];
  /** For each slot its category group, or -1 for a quantity. The slots of one group are only ever copied together. */
  readonly groups: Int32Array;
  readonly mean: Float64Array;
  readonly deviation: Float64Array;
  /** Whether a slot holds only whole numbers. */
  readonly whole: Uint8Array;
}

function slotsOf(column: Column, name: string): readonly Float64Array[] {
  if (isQuantity(column)) return [toDoubles(column)];
  if (column.type === 'vector') return column.layout === 'dense' ? column.slots : [];
  if (column.type === 'string') {
    return [Float64Array.from(column.values, (code, row) => (isValid(column.validity, row) ? code : NaN))];
  }
  throw new AutopipeError('type-mismatch', `SMOTE cannot use ${quote(name)}, which is opaque.`, { column: name });
}

/** Visits a row's entries that are not 0. */
export function eachEntry(
  { column, slots }: Pick<Feature, 'column' | 'slots'>,
  row: number,
  visit: (slot: number, value: number) => void,
): void {
  if (column.type !== 'vector' || column.layout === 'dense') {
    for (let slot = 0; slot < slots.length; slot++) if (slots[slot][row] !== 0) visit(slot, slots[slot][row]);
    return;
  }
  const { offsets, indices, values } = column;
  for (let at = offsets[row]; at < offsets[row + 1]; at++) if (values[at] !== 0) visit(indices[at], values[at]);
}

type Summary = Pick<Feature, 'mean' | 'deviation' | 'whole'> & { readonly distinct: Uint8Array };

/** `distinct` stops counting at 3. Moments are taken about each slot's first value, which keeps timestamps precise. */
function summarise(feature: Pick<Feature, 'column' | 'slots'>, size: number): Summary {
  const first = new Float64Array(size);
  const second = new Float64Array(size);
  const sum = new Float64Array(size);
  const squares = new Float64Array(size);
  const seen = new Float64Array(size);
  const gaps = new Float64Array(size);
  const distinct = new Uint8Array(size);
  const whole = new Uint8Array(size).fill(1);
  const add = (slot: number, value: number): void => {
    if (!Number.isFinite(value)) {
      gaps[slot]++;
      return;
    }
    if (distinct[slot] === 0) {
      first[slot] = value;
      distinct[slot] = 1;
    } else if (value !== first[slot] && distinct[slot] === 1) {
      second[slot] = value;
      distinct[slot] = 2;
    } else if (value !== first[slot] && value !== second[slot]) distinct[slot] = 3;
    if (!Number.isInteger(value)) whole[slot] = 0;
    seen[slot]++;
    sum[slot] += value - first[slot];
    squares[slot] += (value - first[slot]) ** 2;
  };
  const { length } = feature.column;
  for (let row = 0; row < length; row++) eachEntry(feature, row, add);
  const mean = new Float64Array(size);
  const deviation = new Float64Array(size);
  for (let slot = 0; slot < size; slot++) {
    const count = Math.max(1, length - gaps[slot]);
    const zeros = length - gaps[slot] - seen[slot];
    const shift = (sum[slot] - zeros * first[slot]) / count;
    mean[slot] = first[slot] + shift;
    deviation[slot] = Math.sqrt(Math.max(0, (squares[slot] + zeros * first[slot] ** 2) / count - shift ** 2));
    if (zeros > 0) distinct[slot]++;
  }
  return { mean, deviation, whole, distinct };
}

/**
 * Text, booleans, anything with levels and any slot with only two values are categories. Those that stem from the same
 * original columns form one group, so that a one-hot block stays one-hot and agrees with the column that it encodes.
 */
export function describeFeatures(
  frame: Frame,
  names: readonly string[],
  categorical: readonly string[],
): { features: Feature[]; groupCount: number } {
  const known = new Map<string, number>();
  const features = names.map((name): Feature => {
    const column = frame.column(name);
    const { attributes } = column;
    const slots = slotsOf(column, name);
    const { distinct, ...summary } = summarise({ column, slots }, column.type === 'vector' ? column.size : 1);
    const groups = Int32Array.from(distinct, (count, slot) => {
      const meaning = column.type === 'vector' ? attributes?.slots?.[slot] : attributes;
      const sources = meaning?.sources ?? attributes?.sources ?? [name];
      const declared = categorical.includes(name) || (sources.length === 1 && categorical.includes(sources[0]));
      if (!declared && column.type !== 'string' && !meaning?.levels && count > 2) return -1;
      const key = JSON.stringify(sources);
      return known.get(key) ?? known.set(key, known.size).size - 1;
    });
    return { name, column, slots, groups, ...summary };
  });
  return { features, groupCount: known.size };
}

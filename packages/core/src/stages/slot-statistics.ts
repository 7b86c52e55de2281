// What the scalers learn about each slot of a vector. Null vectors take no part.
import type { SparseVectorColumn, VectorColumn } from '../frame/column.js';
import { rowsWhere, takeColumn } from '../frame/take.js';
import { isValid, nullCount } from '../frame/validity.js';
import type { Input } from '../stage/ports.js';
import { nothingToFit } from './invalid.js';

/** A slot's stored values, and how many zeros a sparse vector leaves out beside them. */
type Visit = (slot: number, values: Float64Array, zeros: number) => void;

function forEachSparseSlot({ length, size, offsets, indices, values }: SparseVectorColumn, visit: Visit): void {
  const entries = offsets[length];
  const starts = new Int32Array(size + 1);
  for (let at = 0; at < entries; at++) starts[indices[at] + 1]++;
  for (let slot = 0; slot < size; slot++) starts[slot + 1] += starts[slot];
  const bySlot = new Float64Array(entries);
  const next = starts.slice();
  for (let at = 0; at < entries; at++) bySlot[next[indices[at]]++] = values[at];
  for (let slot = 0; slot < size; slot++) {
    const stored = bySlot.subarray(starts[slot], starts[slot + 1]);
    visit(slot, stored, length - stored.length);
  }
}

export function forEachSlot(kind: string, input: Input<VectorColumn>, visit: Visit): void {
  const present = (row: number): boolean => isValid(input.validity, row);
  const column = nullCount(input) === 0 ? input : (takeColumn(input, rowsWhere(input.length, present)) as VectorColumn);
  if (column.length === 0) throw nothingToFit(kind, input);
  if (column.layout === 'sparse') forEachSparseSlot(column, visit);
  else column.slots.forEach((values, slot) => visit(slot, values, 0));
}

/** The mean and the sample standard deviation. Summing from a value that occurs makes a constant's exactly 0. */
export function moments(values: Float64Array, zeros: number): [mean: number, std: number] {
  const count = values.length + zeros;
  const origin = zeros > 0 ? 0 : values[0];
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] - origin;
  const mean = origin + sum / count;
  let squares = zeros * mean * mean;
  for (let at = 0; at < values.length; at++) squares += (values[at] - mean) * (values[at] - mean);
  return [mean, count > 1 ? Math.sqrt(squares / (count - 1)) : 0];
}

/** The least and greatest value, ignoring NaN. A slot with nothing else counts as constant. */
export function extent(values: Float64Array, zeros: number): [min: number, max: number] {
  let [min, max] = zeros > 0 ? [0, 0] : [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (values[at] < min) min = values[at];
    if (values[at] > max) max = values[at];
  }
  return min > max ? [0, 0] : [min, max];
}

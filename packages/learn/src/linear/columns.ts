// The features a column at a time, at unit deviation, as coordinate descent reads them.
import type { SparseVectorColumn, VectorColumn } from '@autopipe/core';
import { positionsOf } from './moments.js';

export interface ScaledColumn {
  /** The rows that `values` are for. Absent if they are for every row. */
  readonly rows?: Int32Array;
  readonly values: Float64Array;
  /** A value is the feature less `center`, divided by `deviation`. A sparse column is not centred. */
  readonly center: number;
  readonly deviation: number;
}

function sparseColumns(features: SparseVectorColumn, active: Int32Array, deviations: Float64Array): ScaledColumn[] {
  const { length, offsets, indices } = features;
  const positions = positionsOf(active, features.size);
  const starts = new Int32Array(active.length + 1);
  for (let at = offsets[0]; at < offsets[length]; at++)
    if (positions[indices[at]] >= 0) starts[positions[indices[at]] + 1]++;
  for (let position = 0; position < active.length; position++) starts[position + 1] += starts[position];
  const next = starts.slice();
  const rows = new Int32Array(starts[active.length]);
  const values = new Float64Array(rows.length);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const position = positions[indices[at]];
      if (position < 0) continue;
      rows[next[position]] = row;
      values[next[position]++] = features.values[at] / deviations[position];
    }
  }
  return Array.from(deviations, (deviation, position) => ({
    rows: rows.subarray(starts[position], starts[position + 1]),
    values: values.subarray(starts[position], starts[position + 1]),
    center: 0,
    deviation,
  }));
}

/** `centers` and `deviations` are by position in `active`. */
export function scaledColumns(
  features: VectorColumn,
  active: Int32Array,
  centers: Float64Array,
  deviations: Float64Array,
): ScaledColumn[] {
  if (features.layout === 'sparse') return sparseColumns(features, active, deviations);
  return Array.from(active, (slot, position) => {
    const center = centers[position];
    const deviation = deviations[position];
    const values = features.slots[slot].slice();
    for (let row = 0; row < values.length; row++) values[row] = (values[row] - center) / deviation;
    return { rows: undefined, values, center, deviation };
  });
}

export function columnDot({ rows, values }: ScaledColumn, byRow: Float64Array): number {
  let sum = 0;
  if (rows) for (let at = 0; at < values.length; at++) sum += values[at] * byRow[rows[at]];
  else for (let row = 0; row < values.length; row++) sum += values[row] * byRow[row];
  return sum;
}

export function addColumn({ rows, values }: ScaledColumn, factor: number, byRow: Float64Array): void {
  if (rows) for (let at = 0; at < values.length; at++) byRow[rows[at]] += factor * values[at];
  else for (let row = 0; row < values.length; row++) byRow[row] += factor * values[row];
}

/** The column with each value multiplied by its row's weight. */
export function weighted(column: ScaledColumn, weights: Float64Array): ScaledColumn {
  const { rows } = column;
  const values = column.values.slice();
  for (let at = 0; at < values.length; at++) values[at] *= weights[rows ? rows[at] : at];
  return { ...column, values };
}

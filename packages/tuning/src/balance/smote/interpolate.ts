import { isValid, type Column, type SparseVectorColumn } from '@autopipe/core';
import { takeColumn } from '@autopipe/core/internal';
import { eachEntry, type Feature } from './features.js';

/** For each new row, the rows that it is made from. */
export interface Parents {
  readonly bases: Int32Array;
  readonly neighbours: Int32Array;
  /** How far from the base towards the neighbour, from 0 to 1. */
  readonly steps: Float64Array;
  /** For each category group, the row that its values are copied from. */
  readonly donors: readonly Int32Array[];
}

/** A gap in the base stays a gap, and one in the neighbour leaves the base's value, so gaps are as common as before. */
function interpolateSlot(
  feature: Feature,
  parents: Parents,
  slot: number,
  at: number,
  valueAt: (row: number) => number,
): number {
  const { column, groups, whole } = feature;
  const base = parents.bases[at];
  const other = groups[slot] >= 0 ? parents.donors[groups[slot]][at] : parents.neighbours[at];
  if (!isValid(column.validity, other)) return valueAt(base);
  if (groups[slot] >= 0) return valueAt(other);
  const from = valueAt(base);
  const to = valueAt(other);
  if (!Number.isFinite(to - from)) return from;
  const value = from + parents.steps[at] * (to - from);
  return whole[slot] ? Math.round(value) : value;
}

function interpolateSparse(
  feature: Feature,
  column: SparseVectorColumn,
  parents: Parents,
): Pick<SparseVectorColumn, 'offsets' | 'indices' | 'values'> {
  const offsets = new Int32Array(parents.bases.length + 1);
  const indices: number[] = [];
  const values: number[] = [];
  for (const [at, base] of parents.bases.entries()) {
    const entries = new Map<number, Map<number, number>>();
    for (const row of new Set([base, parents.neighbours[at], ...parents.donors.map((donors) => donors[at])])) {
      eachEntry(feature, row, (slot, value) =>
        entries.set(slot, (entries.get(slot) ?? new Map<number, number>()).set(row, value)),
      );
    }
    for (const [slot, byRow] of [...entries].sort(([a], [b]) => a - b)) {
      const value = interpolateSlot(feature, parents, slot, at, (row) => byRow.get(row) ?? 0);
      if (value === 0 || !isValid(column.validity, base)) continue;
      indices.push(slot);
      values.push(value);
    }
    offsets[at + 1] = indices.length;
  }
  return { offsets, indices: Int32Array.from(indices), values: Float64Array.from(values) };
}

/** One input column's new rows. */
export function interpolateColumn(feature: Feature, parents: Parents): Column {
  const { column, groups } = feature;
  if (column.type !== 'vector' && groups[0] >= 0) return takeColumn(column, parents.donors[groups[0]]);
  const copied = takeColumn(column, parents.bases);
  const slots = feature.slots.map((values, slot) => {
    const valueAt = (row: number): number => values[row];
    return parents.steps.map((_, at) => interpolateSlot(feature, parents, slot, at, valueAt));
  });
  switch (copied.type) {
    case 'vector':
      if (copied.layout === 'dense') return { ...copied, slots };
      return { ...copied, ...interpolateSparse(feature, column as SparseVectorColumn, parents) };
    case 'double':
      return { ...copied, values: slots[0] };
    case 'int32':
    case 'date':
      return { ...copied, values: new Int32Array(slots[0]) };
    case 'int64':
    case 'timestamp':
      return { ...copied, values: BigInt64Array.from(slots[0], (value) => BigInt(value || 0)) };
    default:
      return copied;
  }
}

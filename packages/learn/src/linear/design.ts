import type { VectorColumn } from '@autopipe/core';
import { openKernel } from './kernel.js';
import { positionsOf, storedEntries } from './moments.js';

/** The active slots of the features, laid out for the kernel, with room for `width` outputs. */
export interface Design {
  /** Slots × width: the coefficients before `forward`, and the gradient after `backward`. */
  readonly bySlot: Float64Array;
  /** Rows × width. */
  readonly byRow: Float64Array;
  /** byRow += X · bySlot */
  forward(): void;
  /** bySlot = Xᵀ · byRow */
  backward(): void;
}

export function openDesign(features: VectorColumn, active: Int32Array, width: number): Design {
  const rows = features.length;
  const size = active.length;
  const sparse = features.layout === 'sparse';
  const count = sparse ? storedEntries(features) : rows * size;
  const { kernel, doubles, ints } = openKernel(
    { entries: count, bySlot: size * width, byRow: rows * width },
    { starts: sparse ? rows + 1 : 0, places: sparse ? count : 0 },
  );
  const { entries, bySlot, byRow } = doubles;
  const { starts, places } = ints;
  if (sparse) {
    const { offsets, indices, values } = features;
    const positions = positionsOf(active, features.size);
    for (let row = 0, to = 0; row < rows; row++) {
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        places[to] = positions[indices[at]];
        if (places[to] >= 0) entries[to++] = values[at];
      }
      starts[row + 1] = to;
    }
  } else {
    const slots = Array.from(active, (slot) => features.slots[slot]);
    for (let row = 0, to = 0; row < rows; row++) for (const slot of slots) entries[to++] = slot[row];
  }
  const matrix = [sparse ? starts.byteOffset : 0, places.byteOffset, entries.byteOffset, rows, size, width] as const;
  return {
    bySlot,
    byRow,
    forward: () => kernel.multiply(...matrix, bySlot.byteOffset, byRow.byteOffset),
    backward: () => kernel.multiplyTransposed(...matrix, byRow.byteOffset, bySlot.fill(0).byteOffset),
  };
}

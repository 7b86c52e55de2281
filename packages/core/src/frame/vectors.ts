import type { DenseVectorColumn, SparseVectorColumn, VectorColumn } from './column.js';

/** A dense vector column of zeros, to be filled. */
export function denseVector(rows: number, size: number): DenseVectorColumn {
  const slots = Array.from({ length: size }, () => new Float64Array(rows));
  return { type: 'vector', layout: 'dense', length: rows, size, slots, validity: null };
}

/** An empty sparse vector column with room for `capacity` entries, to be filled. */
export function sparseVector(rows: number, size: number, capacity: number): SparseVectorColumn {
  const offsets = new Int32Array(rows + 1);
  const indices = new Int32Array(capacity);
  const values = new Float64Array(capacity);
  return { type: 'vector', layout: 'sparse', length: rows, size, offsets, indices, values, validity: null };
}

/** Writes a sparse column's entries over a dense one of the same shape. */
export function scatter({ length, offsets, indices, values }: SparseVectorColumn, { slots }: DenseVectorColumn): void {
  for (const slot of slots) slot.fill(0);
  for (let row = 0; row < length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) slots[indices[at]][row] = values[at];
  }
}

export function toDense(column: VectorColumn): DenseVectorColumn {
  if (column.layout === 'dense') return column;
  const dense = denseVector(column.length, column.size);
  scatter(column, dense);
  return { ...dense, validity: column.validity, attributes: column.attributes };
}

/** Every slot of one row. */
export function vectorAt(column: VectorColumn, row: number): number[] {
  if (column.layout === 'dense') return column.slots.map((slot) => slot[row]);
  const vector = new Array<number>(column.size).fill(0);
  for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++) vector[column.indices[at]] = column.values[at];
  return vector;
}

import type { Column, VectorColumn } from '@autopipe/core';
import { denseVector, isValid, sparseVector, vectorAt } from '@autopipe/core/internal';
import { describeShape, type Shape } from './shape.js';

/** How Spark stores an ML vector. `type` is 0 for sparse and 1 for dense, which has no `size` or `indices`. */
export interface SparkVector {
  readonly type: number;
  readonly size: number | null;
  readonly indices: readonly number[] | null;
  readonly values: readonly number[];
}

export const SPARK_VECTOR: Shape = {
  kind: 'struct',
  fields: [
    { name: 'type', shape: { kind: 'int32' } },
    { name: 'size', shape: { kind: 'int32' } },
    { name: 'indices', shape: { kind: 'list', item: { kind: 'int32' } } },
    { name: 'values', shape: { kind: 'list', item: { kind: 'double' } } },
  ],
};

export const isSparkVector = (shape: Shape): boolean =>
  shape.kind === 'struct' && describeShape(shape) === describeShape(SPARK_VECTOR);

/** A vector's width, or NaN if the struct is no well-formed vector. */
export function vectorSize({ type, size, indices, values }: SparkVector): number {
  if (!values?.every((value) => typeof value === 'number')) return NaN;
  if (type === 1) return values.length;
  if (type !== 0 || size === null || indices?.length !== values.length) return NaN;
  return indices.every((index, at) => index > (indices[at - 1] ?? -1) && index < size) ? size : NaN;
}

export function vectorColumn(structs: Column & { type: 'opaque' }, size: number, sparse: boolean): VectorColumn {
  const { length, validity } = structs;
  const vectors = structs.values as readonly (SparkVector | null)[];
  if (!sparse) {
    const column = denseVector(length, size);
    vectors.forEach((vector, row) =>
      column.slots.forEach((slot, at) => (slot[row] = vector ? vector.values[at] : NaN)),
    );
    return { ...column, validity };
  }
  const entries = vectors.reduce((sum, vector) => sum + (vector?.values.length ?? 0), 0);
  const column = sparseVector(length, size, entries);
  let next = 0;
  vectors.forEach((vector, row) => {
    vector?.values.forEach((value, at) => {
      column.indices[next] = vector.type === 0 ? (vector.indices as number[])[at] : at;
      column.values[next++] = value;
    });
    column.offsets[row + 1] = next;
  });
  return { ...column, validity };
}

export function sparkVectorAt(column: VectorColumn, row: number): SparkVector | null {
  if (!isValid(column.validity, row)) return null;
  if (column.layout === 'dense') return { type: 1, size: null, indices: null, values: vectorAt(column, row) };
  const start = column.offsets[row];
  const end = column.offsets[row + 1];
  const indices = column.indices.subarray(start, end);
  const values = column.values.subarray(start, end);
  return { type: 0, size: column.size, indices: [...indices], values: [...values] };
}

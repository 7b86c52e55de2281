import type { Spelling } from '../spelling/spelling.js';

export const dataTypes = [
  'int32',
  'int64',
  'double',
  'boolean',
  'string',
  'date',
  'timestamp',
  'vector',
  'opaque',
] as const;

export type DataType = (typeof dataTypes)[number];

/** What is known about a numeric value, whether it is a column or one slot of a vector. */
export interface Meaning {
  /** Set when the value is a category's index: the categories, in index order. */
  readonly levels?: readonly string[];
  /** `date` marks a part of a date, which is never taken for a category, however few values it has. */
  readonly origin?: 'date';
  /** The original columns that the value was worked out from. */
  readonly sources?: readonly string[];
}

export interface Slot extends Meaning {
  readonly name: string;
}

export interface Attributes extends Meaning {
  /** For a vector, one entry per slot. Absent where slots have no names, as after hashing. */
  readonly slots?: readonly Slot[];
  /** How the values were written in the text that they were read from. */
  readonly spelling?: Spelling;
}

interface ColumnBase {
  readonly length: number;
  /** Arrow's bitmap: bit `row % 8` of byte `row >> 3` is set where there is a value. `null` means no nulls. */
  readonly validity: Uint8Array | null;
  readonly attributes?: Attributes;
}

export interface Int32Column extends ColumnBase {
  readonly type: 'int32';
  readonly values: Int32Array;
}

export interface Int64Column extends ColumnBase {
  readonly type: 'int64';
  readonly values: BigInt64Array;
}

/** A null's place always holds NaN, so code that treats the two alike can ignore `validity`. */
export interface DoubleColumn extends ColumnBase {
  readonly type: 'double';
  readonly values: Float64Array;
}

/** One byte a row: 0 or 1. */
export interface BooleanColumn extends ColumnBase {
  readonly type: 'boolean';
  readonly values: Uint8Array;
}

/** `values` index `dictionary`, whose entries are distinct but need not all be in use. A null's index means nothing. */
export interface StringColumn extends ColumnBase {
  readonly type: 'string';
  readonly values: Int32Array;
  readonly dictionary: readonly string[];
}

/** Days since 1970-01-01. */
export interface DateColumn extends ColumnBase {
  readonly type: 'date';
  readonly values: Int32Array;
}

/** Microseconds since 1970-01-01T00:00:00Z. */
export interface TimestampColumn extends ColumnBase {
  readonly type: 'timestamp';
  readonly values: BigInt64Array;
}

/** One array per slot, so that assembling numeric columns into a vector copies nothing. */
export interface DenseVectorColumn extends ColumnBase {
  readonly type: 'vector';
  readonly layout: 'dense';
  readonly size: number;
  readonly slots: readonly Float64Array[];
}

/**
 * Compressed rows: row `i` owns entries `offsets[i]` up to `offsets[i + 1]`, in rising slot order. `indices` and
 * `values` may be longer than `offsets[length]`; their length is the most entries that the column could hold.
 */
export interface SparseVectorColumn extends ColumnBase {
  readonly type: 'vector';
  readonly layout: 'sparse';
  readonly size: number;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export type VectorColumn = DenseVectorColumn | SparseVectorColumn;

/** Lists, structs, bytes and the like: carried along, never modelled. */
export interface OpaqueColumn extends ColumnBase {
  readonly type: 'opaque';
  readonly values: readonly unknown[];
}

/** A column is plain, immutable data. Frames and stages share columns and never write to one that they were given. */
export type Column =
  | Int32Column
  | Int64Column
  | DoubleColumn
  | BooleanColumn
  | StringColumn
  | DateColumn
  | TimestampColumn
  | VectorColumn
  | OpaqueColumn;

export type ColumnOf<Type extends DataType> = Extract<Column, { type: Type }>;

/** A column's name and type. */
export interface Field {
  readonly name: string;
  readonly type: DataType;
}

export const isNumericType = (type: DataType): boolean => type === 'double' || type === 'int32' || type === 'int64';

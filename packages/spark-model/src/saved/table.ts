// The tables in which Spark keeps what a stage learned.

export interface StructType {
  readonly fields: Readonly<Record<string, TableType>>;
  /** For a vector or matrix: the name of its class. */
  readonly linalg?: 'Vector' | 'Matrix';
}

export type Primitive = 'boolean' | 'byte' | 'integer' | 'long' | 'double' | 'string';

export type TableType =
  | Primitive
  | { readonly nullable: Primitive }
  | { readonly list: TableType }
  | { readonly key: Primitive; readonly value: TableType }
  | StructType;

export interface SparkTable {
  readonly columns: StructType['fields'];
  /** Objects. A list is an array or a typed array, and a map is a list of `{ key, value }`. */
  readonly rows: Iterable<object>;
}

export const doubles: TableType = { list: 'double' };
export const integers: TableType = { list: 'integer' };

export const vectorType: TableType = {
  linalg: 'Vector',
  fields: { type: 'byte', size: { nullable: 'integer' }, indices: integers, values: doubles },
};

export const matrixType: TableType = {
  linalg: 'Matrix',
  fields: {
    type: 'byte',
    numRows: 'integer',
    numCols: 'integer',
    colPtrs: integers,
    rowIndices: integers,
    values: doubles,
    isTransposed: 'boolean',
  },
};

const DENSE = 1;

export const vectorCell = (values: Float64Array): object => ({ type: DENSE, values });

/** `values` are row by row. */
export const matrixCell = (values: Float64Array, numRows: number): object => ({
  type: DENSE,
  numRows,
  numCols: values.length / numRows,
  values,
  isTransposed: true,
});

/** The `data` table of a stage that learned one row. */
export const oneRow = (columns: SparkTable['columns'], row: object): { data: SparkTable } => ({
  data: { columns, rows: [row] },
});

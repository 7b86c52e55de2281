// The columns of a relation, in Autopipe's types.
import type { DataType, Field, InputField } from '@autopipe/core';
import { sqlRelation, type Relation, type WireType } from '../transport/messages.js';
import type { Session } from '../transport/session.js';
import { columnSql } from './names.js';
import { SEED_OFFSETS } from './seeds.js';

/** Rows that stay on the cluster. The view's columns go by their aliases, and have exactly the fields' types. */
export interface Table {
  readonly view: string;
  readonly fields: readonly InputField[];
}

const types: Readonly<Partial<Record<string, DataType>>> = {
  boolean: 'boolean',
  byte: 'int32',
  short: 'int32',
  integer: 'int32',
  long: 'int64',
  float: 'double',
  double: 'double',
  decimal: 'double',
  string: 'string',
  char: 'string',
  varchar: 'string',
  date: 'date',
  timestamp: 'timestamp',
  localTimestamp: 'timestamp',
};

export const sqlTypes: Readonly<Partial<Record<DataType, string>>> = {
  int32: 'INT',
  int64: 'BIGINT',
  double: 'DOUBLE',
  boolean: 'BOOLEAN',
  string: 'STRING',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
};

const typeOf = (type: WireType): DataType =>
  type.userDefined?.jvmClass === 'org.apache.spark.ml.linalg.VectorUDT'
    ? 'vector'
    : (types[Object.keys(type)[0]] ?? 'opaque');

export const rowsOf = (view: string): Relation => sqlRelation(`SELECT * FROM ${view}`);

/** `metadata` is Spark's, as JSON. */
export async function schemaOf(session: Session, root: Relation): Promise<(Field & { metadata?: string })[]> {
  const { schema } = await session.call('AnalyzePlan', { schema: { plan: { root } } });
  return (schema?.type.struct?.fields ?? []).map(({ name = '', type, metadata }) => ({
    name,
    type: typeOf(type),
    metadata,
  }));
}

/** A column in which NaN is null too. */
export const presentSql = ({ name, type }: Field): string =>
  type === 'double' ? `nanvl(${columnSql(name)}, NULL)` : columnSql(name);

/** Null in place of NaN and the infinities. */
export const finiteSql = (number: string): string => `IF(abs(${number}) < double('Infinity'), ${number}, NULL)`;

/** Adds each vector as an array of doubles, under the name that it is listed by. SQL itself cannot look into one. */
export const withArrays = (input: Relation, vectors: readonly (readonly [name: string, sql: string])[]): Relation => ({
  withColumns: {
    input,
    aliases: vectors.map(([name, text]) => ({
      names: [name],
      expression: { call: { name: 'vector_to_array', args: [{ sql: { text } }, { sql: { text: "'float64'" } }] } },
    })),
  },
});

/** A seeded random share of a view's rows, as what follows FROM. */
export const sampleSql = (view: string, share: number, seed = 0): string =>
  share >= 1 ? view : `(SELECT * FROM ${view} WHERE rand(${seed + SEED_OFFSETS.sample}L) < ${share}D)`;

export async function countRows(session: Session, view: string): Promise<number> {
  const [[rows]] = await session.query<[number]>(`SELECT count(*) FROM ${view}`);
  return rows;
}

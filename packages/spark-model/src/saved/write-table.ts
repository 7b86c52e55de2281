// A stage's table as Parquet files that Spark reads.
import parquet, { type ColumnData, type FieldOptions, type SchemaField } from 'parquetjs-lite';
import type { Primitive, SparkTable, StructType, TableType } from './table.js';

/** Each file is one page, and the library's cost of encoding levels grows faster than a page's length. */
const ROWS_PER_FILE = 50_000;

const parquetTypes: Record<Primitive, string> = {
  boolean: 'BOOLEAN',
  byte: 'INT_8',
  integer: 'INT32',
  long: 'INT64',
  double: 'DOUBLE',
  string: 'UTF8',
};

const isNullable = (type: TableType): boolean => typeof type !== 'string';

const parquetFields = (fields: StructType['fields']): Record<string, FieldOptions> =>
  Object.fromEntries(Object.entries(fields).map(([name, type]) => [name, parquetField(type)]));

function parquetField(type: TableType): FieldOptions {
  if (typeof type === 'string') return { type: parquetTypes[type], compression: 'SNAPPY', statistics: false };
  if ('nullable' in type) return { ...parquetField(type.nullable), optional: true };
  if ('fields' in type) return { optional: true, fields: parquetFields(type.fields) };
  const repeated = (fields: StructType['fields']): FieldOptions => ({ repeated: true, fields: parquetFields(fields) });
  return 'list' in type
    ? { type: 'LIST', optional: true, fields: { list: repeated({ element: type.list }) } }
    : { type: 'MAP', optional: true, fields: { key_value: repeated(type) } };
}

/** Spark's own schema, which is the only place where a struct is marked as a vector or matrix. */
function sparkType(type: TableType): unknown {
  if (typeof type === 'string') return type;
  if ('nullable' in type) return type.nullable;
  if ('list' in type) return { type: 'array', elementType: sparkType(type.list), containsNull: isNullable(type.list) };
  if ('key' in type) {
    const { key, value } = type;
    return { type: 'map', keyType: key, valueType: sparkType(value), valueContainsNull: isNullable(value) };
  }
  const fields = Object.entries(type.fields).map(([name, field]) => ({
    name,
    type: sparkType(field),
    nullable: isNullable(field),
    metadata: {},
  }));
  const sqlType = { type: 'struct', fields };
  if (!type.linalg) return sqlType;
  const udt = `ml.linalg.${type.linalg}UDT`;
  return { type: 'udt', class: `org.apache.spark.${udt}`, pyClass: `pyspark.${udt}`, sqlType };
}

/** Appends a value to a field's columns, at the repetition and definition levels that its parent reached. */
type Shredder = (value: unknown, repetition: number, definition: number) => void;

/** Splits rows into columns. The library's `appendRow` builds every column anew for each row, and is far slower. */
function shredder(field: SchemaField, columns: Record<string, ColumnData>): Shredder {
  const { fields, originalType, repetitionType, rLevelMax, dLevelMax } = field;
  if (!fields) {
    const column: ColumnData = { values: [], rlevels: [], dlevels: [] };
    columns[field.path.join()] = column;
    return (value, repetition, definition) => {
      column.rlevels.push(repetition);
      column.dlevels.push(value === undefined ? definition : dLevelMax);
      if (value !== undefined) column.values.push(typeof value === 'string' ? Buffer.from(value) : value);
    };
  }
  const children = Object.values(fields).map((child) => ({ name: child.name, shred: shredder(child, columns) }));
  // The groups that wrap a list's items have no counterpart in the rows.
  const isWrapper = originalType === 'LIST' || originalType === 'MAP' || Object.hasOwn(fields, 'element');
  const group: Shredder = (value, repetition, definition) => {
    for (const { name, shred } of children) {
      if (value === undefined) shred(value, repetition, definition);
      else shred(isWrapper ? value : (value as Record<string, unknown>)[name], repetition, dLevelMax);
    }
  };
  if (repetitionType !== 'REPEATED') return group;
  return (value, repetition, definition) => {
    const items = (value ?? []) as ArrayLike<unknown>;
    if (items.length === 0) group(undefined, repetition, definition);
    for (let at = 0; at < items.length; at++) group(items[at], at === 0 ? repetition : rLevelMax, definition);
  };
}

async function encodeFile(columns: SparkTable['columns'], rows: readonly object[]): Promise<Uint8Array> {
  const schema = new parquet.ParquetSchema(parquetFields(columns));
  const columnData: Record<string, ColumnData> = {};
  for (const field of Object.values(schema.fields)) {
    const shred = shredder(field, columnData);
    for (const row of rows) shred((row as Record<string, unknown>)[field.name], 0, 0);
  }
  const chunks: Uint8Array[] = [];
  const options = { useDataPageV2: false, pageIndex: false };
  const envelope = new parquet.ParquetEnvelopeWriter(
    schema,
    (bytes) => chunks.push(bytes),
    () => {},
    0,
    options,
  );
  const writer = new parquet.ParquetWriter(schema, envelope, options);
  writer.setMetadata('org.apache.spark.sql.parquet.row.metadata', JSON.stringify(sparkType({ fields: columns })));
  const pages = Object.fromEntries(Object.keys(columnData).map((path) => [path, []]));
  writer.rowBuffer = { rowCount: rows.length, pageRowCount: rows.length, columnData, pages };
  await writer.close();
  return Buffer.concat(chunks);
}

export async function encodeTable({ columns, rows }: SparkTable): Promise<Uint8Array[]> {
  const files: Uint8Array[] = [];
  const pending: object[] = [];
  for (const row of rows) {
    if (pending.length === ROWS_PER_FILE) files.push(await encodeFile(columns, pending.splice(0)));
    pending.push(row);
  }
  return [...files, await encodeFile(columns, pending)];
}

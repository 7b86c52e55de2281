import type { ParquetWriter } from 'hyparquet-writer';
import type { Shape, ShapedField } from '../typed/shape.js';
import { isSparkVector } from '../typed/spark-vector.js';

type SchemaElement = ParquetWriter['schema'][number];
type Repetition = SchemaElement['repetition_type'];

const leaves = {
  boolean: { type: 'BOOLEAN' },
  int32: { type: 'INT32' },
  int64: { type: 'INT64' },
  double: { type: 'DOUBLE' },
  bytes: { type: 'BYTE_ARRAY' },
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  date: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MICROS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
  },
} satisfies Record<string, Partial<SchemaElement>>;

function elementsOf(name: string, shape: Shape, repetition: Repetition = 'OPTIONAL'): SchemaElement[] {
  const base = { name, repetition_type: repetition };
  switch (shape.kind) {
    case 'list':
      return [
        { ...base, num_children: 1, converted_type: 'LIST', logical_type: { type: 'LIST' } },
        { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
        ...elementsOf('element', shape.item),
      ];
    case 'map':
      return [
        { ...base, num_children: 1, converted_type: 'MAP', logical_type: { type: 'MAP' } },
        { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
        ...elementsOf('key', shape.key, 'REQUIRED'),
        ...elementsOf('value', shape.value),
      ];
    case 'struct': {
      const members = shape.fields.flatMap((field) => elementsOf(field.name, field.shape));
      if (isSparkVector(shape)) members[0] = { ...members[0], converted_type: 'INT_8' };
      return [{ ...base, num_children: shape.fields.length }, ...members];
    }
    case 'decimal': {
      const { precision, scale } = shape;
      const width = Math.ceil((precision * Math.log2(10) + 1) / 8);
      const logical_type = { type: 'DECIMAL', precision, scale } as const;
      const type = { type: 'FIXED_LEN_BYTE_ARRAY', type_length: width, converted_type: 'DECIMAL' } as const;
      return [{ ...base, ...type, precision, scale, logical_type }];
    }
    case 'null':
    case 'mixed':
      return [{ ...base, ...leaves.string }];
    default:
      return [{ ...base, ...leaves[shape.kind] }];
  }
}

export const parquetSchema = (fields: readonly ShapedField[]): SchemaElement[] => [
  { name: 'schema', num_children: fields.length },
  ...fields.flatMap(({ name, shape }) => elementsOf(name, shape)),
];

const sparkNames = { int32: 'integer', int64: 'long', bytes: 'binary', null: 'string', mixed: 'string' };

const sparkStruct = (fields: readonly (readonly [string, unknown])[]): unknown => ({
  type: 'struct',
  fields: fields.map(([name, type]) => ({ name, type, nullable: true, metadata: {} })),
});

const sparkArray = (elementType: unknown): unknown => ({ type: 'array', elementType, containsNull: true });

/** Spark takes a struct for an ML vector only where the footer's schema says so. */
export function sparkType(shape: Shape): unknown {
  if (isSparkVector(shape)) {
    const members = { type: 'byte', size: 'integer', indices: sparkArray('integer'), values: sparkArray('double') };
    const classes = { class: 'org.apache.spark.ml.linalg.VectorUDT', pyClass: 'pyspark.ml.linalg.VectorUDT' };
    return { type: 'udt', ...classes, sqlType: sparkStruct(Object.entries(members)) };
  }
  if (shape.kind === 'struct') return sparkStruct(shape.fields.map((field) => [field.name, sparkType(field.shape)]));
  if (shape.kind === 'list') return sparkArray(sparkType(shape.item));
  if (shape.kind === 'map') {
    return { type: 'map', keyType: sparkType(shape.key), valueType: sparkType(shape.value), valueContainsNull: true };
  }
  if (shape.kind === 'decimal') return `decimal(${shape.precision},${shape.scale})`;
  return shape.kind in sparkNames ? sparkNames[shape.kind as keyof typeof sparkNames] : shape.kind;
}

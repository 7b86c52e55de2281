// Parquet has no type for a duration or a period. Each writer stores a bare count, and its unit in a schema of its own.
import type { KeyValue } from 'hyparquet';
import { fromBase64 } from '#platform';
import { FieldSlot, FlatTable, MESSAGE_HEADER, SCHEMA_FIELDS } from '../arrow/flatbuffer.js';
import { viewOf } from '../bytes/bytes.js';
import {
  arrowDuration,
  duration,
  extensionPeriod,
  pandasPeriod,
  sparkInterval,
  type TimeCount,
} from '../typed/time.js';

/** For each column by name, what each of its leaves counts, in the schema's order. */
export type WriterTypes = ReadonlyMap<string, readonly (TimeCount | undefined)[]>;

/** Where in a footer these writers keep their schemas. */
export const ARROW_SCHEMA_KEY = 'ARROW:schema';
export const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

const ARROW_DURATION = 18;
const ARROW_MILLISECOND = 1;

function fromArrow(base64: string): WriterTypes {
  const bytes = fromBase64(base64);
  const message = new FlatTable(viewOf(bytes.subarray(viewOf(bytes).getInt32(0, true) === -1 ? 8 : 4)), 0);
  let room = bytes.length;
  const leavesOf = (field: FlatTable): (TimeCount | undefined)[] => {
    if ((room -= 4) < 0) throw new Error('its Arrow schema runs in a circle');
    const children = field.tables(FieldSlot.children);
    if (children.length > 0) return children.flatMap(leavesOf);
    if (field.byte(FieldSlot.typeId) === ARROW_DURATION) {
      return [arrowDuration(field.table(FieldSlot.type)?.byte(0, ARROW_MILLISECOND) ?? ARROW_MILLISECOND)];
    }
    return [extensionPeriod(new Map(field.tables(FieldSlot.metadata).map((pair) => [pair.text(0), pair.text(1)])))];
  };
  const fields = message.table(MESSAGE_HEADER)?.tables(SCHEMA_FIELDS) ?? [];
  return new Map(fields.map((field) => [field.text(FieldSlot.name), leavesOf(field)]));
}

type SparkType =
  | string
  | {
      fields?: { name: string; type: SparkType }[];
      elementType?: SparkType;
      keyType?: SparkType;
      valueType?: SparkType;
      sqlType?: SparkType;
    };

function fromSpark(json: string): WriterTypes {
  const leavesOf = (type: SparkType | undefined): (TimeCount | undefined)[] => {
    if (type === undefined) return [];
    // A variant is stored as its value and its metadata.
    if (typeof type === 'string') return type === 'variant' ? [undefined, undefined] : [sparkInterval(type)];
    const { fields = [], elementType, keyType, valueType, sqlType } = type;
    return [...fields.map((field) => field.type), elementType, keyType, valueType, sqlType].flatMap(leavesOf);
  };
  const { fields = [] } = JSON.parse(json) as Exclude<SparkType, string>;
  return new Map(fields.map(({ name, type }) => [name, leavesOf(type)]));
}

/** fastparquet writes only this. It stores every duration in microseconds. */
function fromPandas(json: string): WriterTypes {
  const { columns = [] } = JSON.parse(json) as {
    columns?: { field_name?: string; name: string; numpy_type?: string }[];
  };
  return new Map(
    columns.map(({ name, field_name: stored = name, numpy_type: type = '' }) => {
      if (type.startsWith('timedelta64')) return [stored, [duration(1e6)]];
      return [stored, [pandasPeriod(/^period\[(.+)\]$/.exec(type)?.[1] ?? '')]];
    }),
  );
}

const schemas: readonly (readonly [key: string, read: (value: string) => WriterTypes])[] = [
  [ARROW_SCHEMA_KEY, fromArrow],
  [SPARK_SCHEMA_KEY, fromSpark],
  ['pandas', fromPandas],
];

export function writerTypes(metadata: readonly KeyValue[] = []): WriterTypes {
  for (const [key, read] of schemas) {
    const value = metadata.find((pair) => pair.key === key)?.value;
    try {
      if (value) return read(value);
    } catch {
      // The file is valid Parquet whatever these hold, and Spark 1 wrote its schema in another notation.
    }
  }
  return new Map();
}

// A column's values in the two forms that profiling counts them in.
import type { DataType, Field } from '@autopipe/core';
import type { ProfileValue } from '@autopipe/profile';
import { profileValue } from '@autopipe/profile/internal';
import { columnSql } from '../table/names.js';
import { presentSql } from '../table/schema.js';

/** A double, or for a type that a double cannot hold a long, that orders the values. Other types have none. */
export function quantitySql(field: Field): string | undefined {
  const sql = presentSql(field);
  if (field.type === 'date') return `unix_date(${sql})`;
  if (field.type === 'timestamp') return `unix_micros(${sql})`;
  if (field.type === 'boolean') return `int(${sql})`;
  // Adding zero makes one value of 0 and -0.
  if (field.type === 'double') return `(${sql} + 0D)`;
  return field.type === 'int32' || field.type === 'int64' ? sql : undefined;
}

/** Text that is equal where the values are, and null for a gap. */
export function keySql(field: Field): string {
  const quantity = quantitySql(field);
  const sql = columnSql(field.name);
  if (quantity) return `string(${quantity})`;
  return field.type === 'string'
    ? sql
    : `IF(${sql} IS NULL, NULL, regexp_extract(to_json(array(${sql})), '(?s)^.(.*).$'))`;
}

export function valueOfKey(type: DataType, key: string): ProfileValue {
  if (type === 'string' || type === 'vector' || type === 'opaque') return key;
  return profileValue(type, type === 'int64' || type === 'timestamp' ? BigInt(key) : Number(key));
}

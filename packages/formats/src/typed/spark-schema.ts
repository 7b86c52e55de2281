import type { Notice } from '@autopipe/core';
import * as z from 'zod';
import { checkNesting } from '../bytes/limits.js';
import type { Shape, ShapedField } from './shape.js';
import { sparkInterval } from './time.js';
import { readableColumns, UnreadableType } from './unreadable.js';

// Spark's JSON form of a schema, which Delta's log holds.

const primitives = new Map<string, Shape>([
  ['boolean', { kind: 'boolean' }],
  ['byte', { kind: 'int32' }],
  ['short', { kind: 'int32' }],
  ['integer', { kind: 'int32' }],
  ['long', { kind: 'int64' }],
  ['float', { kind: 'double' }],
  ['double', { kind: 'double' }],
  ['string', { kind: 'string' }],
  ['binary', { kind: 'bytes' }],
  ['date', { kind: 'date' }],
  ['timestamp', { kind: 'timestamp' }],
  ['timestamp_ntz', { kind: 'timestamp' }],
  ['void', { kind: 'null' }],
]);

const metadataSchema = z.object({
  'delta.columnMapping.id': z.number().optional(),
  'delta.columnMapping.physicalName': z.string().optional(),
});

const structSchema = z.object({
  type: z.literal('struct'),
  fields: z.array(z.object({ name: z.string(), type: z.unknown(), metadata: metadataSchema.nullish() })),
});

const typeSchema = z.union([
  z.string(),
  z.object({ type: z.literal('array'), elementType: z.unknown() }),
  z.object({ type: z.literal('map'), keyType: z.unknown(), valueType: z.unknown() }),
  z.object({ type: z.literal('udt'), sqlType: z.unknown() }),
  structSchema,
]);

type SparkField = z.infer<typeof structSchema>['fields'][number];

function fieldOf({ name, type, metadata }: SparkField, file: string, mapping: string, depth: number): ShapedField {
  return {
    name,
    shape: sparkShape(type, file, mapping, depth + 1),
    storedAs: mapping === 'none' ? undefined : [metadata?.['delta.columnMapping.physicalName'] ?? name],
    id: mapping === 'id' ? metadata?.['delta.columnMapping.id'] : undefined,
  };
}

function sparkShape(json: unknown, file: string, mapping: string, depth: number): Shape {
  checkNesting(depth - 1, file);
  const inner = (child: unknown): Shape => sparkShape(child, file, mapping, depth + 1);
  const type = typeSchema.parse(json);
  if (typeof type === 'string') {
    const decimal = /^decimal\((\d\d?), ?(-?\d\d?)\)$/.exec(type);
    if (decimal) return { kind: 'decimal', precision: Number(decimal[1]), scale: Number(decimal[2]) };
    const shape = primitives.get(type.replace(/^(var)?char\(\d+\)$/, 'string')) ?? sparkInterval(type)?.shape;
    if (!shape) throw new UnreadableType(type);
    return shape;
  }
  if (type.type === 'array') return { kind: 'list', item: inner(type.elementType) };
  if (type.type === 'map') return { kind: 'map', key: inner(type.keyType), value: inner(type.valueType) };
  if (type.type === 'udt') return inner(type.sqlType);
  return { kind: 'struct', fields: type.fields.map((field) => fieldOf(field, file, mapping, depth)) };
}

/** `mapping` is Delta's column mapping mode: whether data files know a field by an id, by another name, or neither. */
export const sparkFields = (
  json: unknown,
  file: string,
  mapping: string,
  onNotice?: (notice: Notice) => void,
): ShapedField[] =>
  readableColumns(structSchema.parse(json).fields, (field) => fieldOf(field, file, mapping, 0), file, onNotice);

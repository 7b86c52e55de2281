import { gunzipSync } from 'node:zlib';
import type { Notice } from '@autopipe/core';
import * as z from 'zod';
import { utf8 } from '#platform';
import { checkNesting, MAX_BLOCK_BYTES, unsupported } from '../bytes/limits.js';
import { parseRecord } from '../json/parse.js';
import type { Lake } from '../table/locate.js';
import type { Shape, ShapedField } from '../typed/shape.js';
import { readableColumns, UnreadableType } from '../typed/unreadable.js';
import { fromText, mapFrom, memberOf, toNested, toStored } from '../typed/values.js';

const id = z.union([z.number(), z.bigint()]).transform(String);
const schema = z.looseObject({ 'schema-id': z.number().optional() });
const partitionFields = z.array(z.object({ 'source-id': z.number().optional(), transform: z.string() }));

const metadataSchema = z.object({
  'format-version': z.number(),
  location: z.string(),
  schema: schema.optional(),
  schemas: z.array(schema).default([]),
  'current-schema-id': z.number().optional(),
  'partition-spec': partitionFields.optional(),
  'partition-specs': z.array(z.object({ 'spec-id': z.number(), fields: partitionFields })).default([]),
  properties: z.record(z.string(), z.string()).default({}),
  'current-snapshot-id': id.nullish(),
  snapshots: z
    .array(z.object({ 'snapshot-id': id, 'schema-id': z.number().nullish(), 'manifest-list': z.string().optional() }))
    .default([]),
  'snapshot-log': z.array(z.object({ 'snapshot-id': id, 'timestamp-ms': z.number() })).default([]),
  refs: z.record(z.string(), z.object({ 'snapshot-id': id, type: z.string() })).default({}),
});

export type Metadata = z.infer<typeof metadataSchema>;

/** With no catalog to ask, the newest metadata file is the one with the highest number. */
function newestMetadata({ entries, name: table }: Lake): string {
  const numbered = entries
    .map(({ name }) => ({
      name,
      number: Number(/^metadata\/v?(\d+)[.-].*metadata\.json(\.gz)?$/.exec(name)?.[1] ?? -1),
    }))
    .sort((a, b) => b.number - a.number);
  // A table that was dropped and made again in the same folder leaves two files with one number.
  const known = numbered.filter(({ number }) => number >= 0);
  const isClear =
    known.length > 0 && known[0].number !== known[1]?.number && known.filter((file) => file.number === 0).length < 2;
  if (isClear) return known[0].name;
  throw unsupported(
    table,
    'metadata files of which only a catalog knows the newest',
    'Give the path of its .metadata.json file.',
  );
}

export async function readMetadata(lake: Lake): Promise<Metadata> {
  const name = lake.metadata ?? newestMetadata(lake);
  const bytes = await lake.root.store.read(`${lake.root.path.replace(/\/+$/, '')}/${name}`);
  const isGzip = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const text = utf8(isGzip ? gunzipSync(bytes, { maxOutputLength: MAX_BLOCK_BYTES }) : bytes);
  const { data, error } = metadataSchema.safeParse(parseRecord(text));
  if (!data) throw new Error(`${name} has a malformed ${error.issues[0].path.join('.')}`);
  if (data['format-version'] > 3) throw unsupported(lake.name, `Iceberg's format version ${data['format-version']}`);
  return data;
}

const primitives: [RegExp, Shape][] = [
  [/^boolean$/, { kind: 'boolean' }],
  [/^int$/, { kind: 'int32' }],
  [/^long$/, { kind: 'int64' }],
  [/^(float|double)$/, { kind: 'double' }],
  [/^date$/, { kind: 'date' }],
  [/^timestamp(tz)?$/, { kind: 'timestamp' }],
  [/^timestamp(tz)?_ns$/, { kind: 'timestamp', physical: 'nanos' }],
  [/^string$/, { kind: 'string' }],
  [/^uuid$/, { kind: 'string', physical: 'uuid' }],
  [/^time$/, { kind: 'string', physical: 'time' }],
  [/^(binary$|fixed\[|geometry|geography)/, { kind: 'bytes' }],
  [/^unknown$/, { kind: 'null' }],
];

const fieldSchema = z.object({
  id: z.number(),
  name: z.string(),
  type: z.unknown(),
  'initial-default': z.unknown().optional(),
});
const structSchema = z.object({ fields: z.array(fieldSchema) });
const typeSchema = z.union([
  z.string(),
  z.object({ type: z.literal('list'), element: z.unknown() }),
  z.object({ type: z.literal('map'), key: z.unknown(), value: z.unknown() }),
  structSchema,
]);

/** The names that each field id has in files without ids, which were added to the table as they were. */
function nameMapping({ properties }: Metadata): Map<number, string[]> {
  interface Mapped {
    'field-id'?: number;
    names: string[];
    fields?: Mapped[];
  }
  const flat = (list: Mapped[]): Mapped[] => list.flatMap((field) => [field, ...flat(field.fields ?? [])]);
  const mapped = flat(JSON.parse(properties['schema.name-mapping.default'] ?? '[]') as Mapped[]);
  return new Map(mapped.map((field) => [field['field-id'] ?? -1, field.names]));
}

function icebergShape(json: unknown, names: Map<number, string[]>, file: string, depth: number): Shape {
  checkNesting(depth - 1, file);
  const inner = (child: unknown): Shape => icebergShape(child, names, file, depth + 1);
  const type = typeSchema.parse(json);
  if (typeof type === 'string') {
    const decimal = /^decimal\((\d\d?), *(\d\d?)\)$/.exec(type);
    if (decimal) return { kind: 'decimal', precision: Number(decimal[1]), scale: Number(decimal[2]) };
    const shape = primitives.find(([pattern]) => pattern.test(type))?.[1];
    if (!shape) throw new UnreadableType(type);
    return shape;
  }
  if ('type' in type) {
    return type.type === 'list'
      ? { kind: 'list', item: inner(type.element) }
      : { kind: 'map', key: inner(type.key), value: inner(type.value) };
  }
  return { kind: 'struct', fields: type.fields.map((field) => fieldOf(field, names, file, depth)) };
}

/** A value in Iceberg's JSON form, as a nested value. A struct's members take their own defaults. */
function defaultValue(shape: Shape, json: unknown): unknown {
  if (json === null) return null;
  if (shape.kind === 'list') return (json as unknown[]).map((item) => defaultValue(shape.item, item));
  if (shape.kind === 'map') {
    const { keys, values } = json as Record<string, unknown[]>;
    return mapFrom(
      shape.key,
      keys.map((key, at) => [defaultValue(shape.key, key), defaultValue(shape.value, values[at])]),
    );
  }
  if (shape.kind === 'struct') {
    const member = ({ id, shape: inner, fallback = null }: ShapedField): unknown =>
      defaultValue(inner, memberOf(json, String(id))) ?? fallback;
    return Object.fromEntries(shape.fields.map((field) => [field.name, member(field)]));
  }
  const text = (json as string | number | bigint | boolean).toString();
  if (shape.kind === 'bytes') return new Uint8Array(Buffer.from(text, 'hex'));
  // As a data file's time is spelt: six decimals, or none.
  const time = shape.kind === 'string' && shape.physical === 'time' ? text.split('.') : undefined;
  if (time) return Number(time.at(1) ?? 0) === 0 ? time[0].padEnd(8, ':00') : `${time[0]}.${time[1].padEnd(6, '0')}`;
  return toNested(shape, toStored(shape, fromText(shape, text)));
}

function fieldOf(
  field: z.infer<typeof fieldSchema>,
  names: Map<number, string[]>,
  file: string,
  depth: number,
): ShapedField {
  const { id, name, type, 'initial-default': initial = null } = field;
  const shape = icebergShape(type, names, file, depth + 1);
  return { id, name, shape, storedAs: names.get(id), fallback: defaultValue(shape, initial) };
}

/** The columns of one of a table's schemas. */
export function icebergFields(
  json: unknown,
  metadata: Metadata,
  file: string,
  onNotice?: (notice: Notice) => void,
): ShapedField[] {
  const names = nameMapping(metadata);
  return readableColumns(structSchema.parse(json).fields, (field) => fieldOf(field, names, file, 0), file, onNotice);
}

import { gunzipSync } from 'node:zlib';
import * as z from 'zod';
import { checkNesting, MAX_BLOCK_BYTES, unsupported } from '../bytes/limits.js';
import { parseRecord } from '../record.js';
import type { Lake } from '../table/locate.js';
import type { Shape, ShapedField } from '../typed/shape.js';
import { fromText, utf8 } from '../typed/values.js';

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
  [/^timestamp(tz)?(_ns)?$/, { kind: 'timestamp' }],
  [/^(string|uuid|time)$/, { kind: 'string' }],
  [/^(binary$|fixed\[|geometry|geography)/, { kind: 'bytes' }],
  [/^unknown$/, { kind: 'null' }],
];

const fieldSchema = z.object({
  id: z.number(),
  name: z.string(),
  type: z.unknown(),
  'initial-default': z.unknown().optional(),
});
const typeSchema = z.union([
  z.string(),
  z.object({ type: z.literal('list'), element: z.unknown() }),
  z.object({ type: z.literal('map'), key: z.unknown(), value: z.unknown() }),
  z.object({ fields: z.array(fieldSchema) }),
]);

/** The names that each field id has in files without ids, which were added to the table as they were. */
export function nameMapping({ properties }: Metadata): Map<number, string[]> {
  interface Mapped {
    'field-id'?: number;
    names: string[];
    fields?: Mapped[];
  }
  const flat = (list: Mapped[]): Mapped[] => list.flatMap((field) => [field, ...flat(field.fields ?? [])]);
  const mapped = flat(JSON.parse(properties['schema.name-mapping.default'] ?? '[]') as Mapped[]);
  return new Map(mapped.map((field) => [field['field-id'] ?? -1, field.names]));
}

export function icebergShape(json: unknown, names: Map<number, string[]>, file: string, depth = 0): Shape {
  checkNesting(depth - 1, file);
  const inner = (child: unknown): Shape => icebergShape(child, names, file, depth + 1);
  const type = typeSchema.parse(json);
  if (typeof type === 'string') {
    const decimal = /^decimal\((\d\d?), *(\d\d?)\)$/.exec(type);
    if (decimal) return { kind: 'decimal', precision: Number(decimal[1]), scale: Number(decimal[2]) };
    const shape = primitives.find(([pattern]) => pattern.test(type))?.[1];
    if (!shape) throw unsupported(file, `the column type ${type}`);
    return shape;
  }
  if ('type' in type) {
    return type.type === 'list'
      ? { kind: 'list', item: inner(type.element) }
      : { kind: 'map', key: inner(type.key), value: inner(type.value) };
  }
  const fields = type.fields.map(({ id, name, type, 'initial-default': initial = null }): ShapedField => {
    const shape = inner(type);
    const field = { id, name, shape, storedAs: names.get(id) };
    if (initial === null) return field;
    if (typeof initial === 'object') throw unsupported(file, `a nested default value (for ${name})`);
    const text = (initial as string | number | bigint | boolean).toString();
    return {
      ...field,
      fallback: shape.kind === 'bytes' ? new Uint8Array(Buffer.from(text, 'hex')) : fromText(shape, text),
    };
  });
  return { kind: 'struct', fields };
}

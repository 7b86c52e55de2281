import { AutopipeError } from '@autopipe/core';
import type { Seekable } from '../bytes/bytes.js';
import { unsupported } from '../bytes/limits.js';
import { fileFinder, outsideTable, type Moment, type Snapshot, type SnapshotFile } from '../lake/snapshot.js';
import type { SourceOptions } from '../source.js';
import type { Lake } from '../table/locate.js';
import type { Shape, ShapedField } from '../typed/shape.js';
import { decimalDecoder, floorDivide, memberOf, signedInteger, timeText, toNested, uuidText } from '../typed/values.js';
import { planDeletes } from './deletes.js';
import { Content, listedFiles, type ListedFile } from './manifests.js';
import { icebergFields, readMetadata, type Metadata } from './metadata.js';

/** A tag or a past snapshot has the schema of its day; the table and its branches have today's. */
function chooseSnapshot(metadata: Metadata, { version, time }: Moment, file: string): { id?: string; isPast: boolean } {
  const current = metadata['current-snapshot-id']?.replace(/^-1$/, '') || undefined;
  if (time !== undefined) {
    const id = metadata['snapshot-log'].findLast((entry) => entry['timestamp-ms'] <= time)?.['snapshot-id'];
    if (id) return { id, isPast: true };
    throw new AutopipeError('not-found', `${file} has no snapshot as old as ${new Date(time).toISOString()}.`, {
      file,
    });
  }
  if (version === undefined || version === (current ?? 'empty')) return { id: current, isPast: false };
  const ref = memberOf(metadata.refs, version) as Metadata['refs'][string] | null;
  return { id: ref?.['snapshot-id'] ?? version, isPast: ref?.type !== 'branch' };
}

/** The nested form of an identity partition's value, from the form that Avro gives it. */
function partitionValue(shape: Shape, value: unknown): unknown {
  if (value === null) return null;
  const physical = 'physical' in shape ? shape.physical : undefined;
  if (physical === 'uuid' && value instanceof Uint8Array) return uuidText(value);
  if (physical === 'time') return timeText(value as bigint, 6);
  if (shape.kind === 'decimal') return decimalDecoder(shape)(signedInteger(value as Uint8Array));
  if (shape.kind === 'bytes') return new Uint8Array(value as Uint8Array);
  if (shape.kind === 'int64') return BigInt(value as number);
  // The column was a date when this file was written.
  if (shape.kind === 'timestamp' && typeof value === 'number') return toNested({ kind: 'date' }, value);
  return toNested(shape, physical === 'nanos' ? floorDivide(value as bigint, 1000n) : value);
}

const specOf = (metadata: Metadata, specId: number): NonNullable<Metadata['partition-spec']> =>
  metadata['partition-specs'].find((spec) => spec['spec-id'] === specId)?.fields ?? metadata['partition-spec'] ?? [];

function partitionConstants(
  file: ListedFile,
  fields: readonly ShapedField[],
  metadata: Metadata,
): Map<string, unknown> {
  const values = Object.values(file.partition);
  const constants = new Map<string, unknown>();
  specOf(metadata, file.specId).forEach(({ transform, 'source-id': source }, at) => {
    if (transform !== 'identity' || at >= values.length) return;
    for (const { id, name, shape } of fields) if (id === source) constants.set(name, partitionValue(shape, values[at]));
  });
  return constants;
}

/** The one of `fields` that holds the field `id`, with nothing else left in its structs. */
function pathTo(id: number, fields: readonly ShapedField[]): ShapedField | undefined {
  for (const field of fields) {
    if (field.id === id) return field;
    const inner = field.shape.kind === 'struct' ? pathTo(id, field.shape.fields) : undefined;
    if (inner) return { ...field, shape: { kind: 'struct', fields: [inner] } };
  }
  return undefined;
}

/** A field that equality deletes compare, under a name that no column has. It may since have been dropped. */
function keyFieldFinder(metadata: Metadata, file: string): (id: number) => ShapedField {
  const known = new Map<number, ShapedField>();
  return (id) => {
    for (const schema of known.has(id) ? [] : [metadata.schema ?? [], metadata.schemas].flat()) {
      const field = pathTo(id, icebergFields(schema, metadata, file));
      if (field) known.set(id, { ...field, name: `\0${id}`, storedAs: field.storedAs ?? [field.name] });
    }
    const field = known.get(id);
    if (!field)
      throw unsupported(file, `equality deletes on the field ${id}`, 'Compact it with rewrite_data_files first.');
    return field;
  };
}

function checkReadable({ file_format: format, content, key_metadata: key }: ListedFile, table: string): void {
  const kind = content ? 'delete' : 'data';
  if (format !== 'PARQUET' && !(format === 'PUFFIN' && content === Content.positionDeletes)) {
    throw unsupported(table, `${format} ${kind} files`);
  }
  if (key) throw unsupported(table, `encrypted ${kind} files`);
}

/** Follows an Iceberg table's metadata to the data files of one snapshot. */
export async function icebergSnapshot(lake: Lake, moment: Moment, { onNotice }: SourceOptions): Promise<Snapshot> {
  const metadata = await readMetadata(lake);
  const { id, isPast } = chooseSnapshot(metadata, moment, lake.name);
  const snapshot = metadata.snapshots.find((candidate) => candidate['snapshot-id'] === id);
  if (id && !snapshot) {
    const message = `${lake.name} has no snapshot, branch or tag ${id}. Its current snapshot is ${metadata['current-snapshot-id'] ?? 'none'}.`;
    throw new AutopipeError('not-found', message, { file: lake.name });
  }
  const schemaId = (isPast ? snapshot?.['schema-id'] : undefined) ?? metadata['current-schema-id'];
  const schema = metadata.schemas.find((candidate) => candidate['schema-id'] === schemaId) ?? metadata.schema;
  const fields = icebergFields(schema, metadata, lake.name, onNotice);
  if (!snapshot) return { version: 'empty', fields, files: [] };
  if (!snapshot['manifest-list']) throw unsupported(lake.name, 'a snapshot without a manifest list');

  // Paths are absolute, and name the place where the table was written, which need not be where it is now.
  const bare = (uri: string): string => uri.replace(/^[a-z0-9]+:/i, '').replace(/^\/+/, '/');
  const prefix = `${bare(metadata.location).replace(/\/+$/, '')}/`;
  const relativeTo = (uri: string): string => {
    if (!bare(uri).startsWith(prefix)) throw outsideTable(lake.name, uri);
    return bare(uri).slice(prefix.length).replace(/^\/+/, '');
  };
  const version = snapshot['snapshot-id'];
  const find = fileFinder(lake, version);
  const open = (uri: string): Seekable => find(relativeTo(uri));

  const listed = await listedFiles(snapshot['manifest-list'], open);
  for (const file of listed) checkReadable(file, lake.name);
  const deletesOf = planDeletes(
    listed.filter(({ content }) => content),
    {
      open,
      isPartitioned: (specId) => specOf(metadata, specId).some(({ transform }) => transform !== 'void'),
      keyField: keyFieldFinder(metadata, lake.name),
    },
  );
  const files = listed
    .filter(({ content }) => !content)
    .map((file): SnapshotFile => {
      const deletes = deletesOf(file);
      return {
        relative: relativeTo(file.file_path),
        size: file.file_size_in_bytes,
        rows: deletes ? undefined : file.record_count,
        constants: partitionConstants(file, [...fields, ...(deletes?.byValue?.fields ?? [])], metadata),
        deletes,
      };
    });
  return { version, fields, files };
}

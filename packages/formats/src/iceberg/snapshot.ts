import { AutopipeError } from '@autopipe/core';
import { below } from '@autopipe/storage/internal';
import * as z from 'zod';
import { unsupported } from '../bytes/limits.js';
import { outsideTable, type Moment, type Snapshot } from '../table/lake.js';
import type { Lake } from '../table/locate.js';
import type { Shape } from '../typed/shape.js';
import { decimalDecoder, memberOf, signedInteger, toNested } from '../typed/values.js';
import { avroRecords } from './avro.js';
import { icebergShape, nameMapping, readMetadata, type Metadata } from './metadata.js';

const DELETED = 2;

const manifestSchema = z.object({
  manifest_path: z.string(),
  partition_spec_id: z.number(),
  manifest_length: z.bigint(),
});
const entrySchema = z.object({
  status: z.number(),
  data_file: z.object({
    content: z.number().nullish(),
    file_path: z.string(),
    file_format: z.string(),
    partition: z.custom<object>((value) => typeof value === 'object'),
    record_count: z.bigint(),
    file_size_in_bytes: z.bigint(),
    key_metadata: z.unknown().optional(),
  }),
});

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

/** The nested form of an identity partition's value, or `undefined` to take it from the data file. */
function partitionValue(shape: Shape, value: unknown): unknown {
  if (value === null) return null;
  if (shape.kind === 'decimal') return decimalDecoder(shape)(signedInteger(value as Uint8Array));
  if (shape.kind === 'int64') return BigInt(value as number);
  if (shape.kind === 'timestamp' || (shape.kind === 'string' && typeof value !== 'string')) return undefined;
  return toNested(shape, value);
}

/** Follows an Iceberg table's metadata to the data files of one snapshot. */
export async function icebergSnapshot(lake: Lake, moment: Moment): Promise<Snapshot> {
  const metadata = await readMetadata(lake);
  const { id, isPast } = chooseSnapshot(metadata, moment, lake.name);
  const snapshot = metadata.snapshots.find((candidate) => candidate['snapshot-id'] === id);
  if (id && !snapshot) {
    const message = `${lake.name} has no snapshot, branch or tag ${id}. Its current snapshot is ${metadata['current-snapshot-id'] ?? 'none'}.`;
    throw new AutopipeError('not-found', message, { file: lake.name });
  }
  const schemaId = (isPast ? snapshot?.['schema-id'] : undefined) ?? metadata['current-schema-id'];
  const schema = metadata.schemas.find((candidate) => candidate['schema-id'] === schemaId) ?? metadata.schema;
  const { fields } = icebergShape(schema, nameMapping(metadata), lake.name) as Extract<Shape, { kind: 'struct' }>;
  if (!snapshot) return { version: 'empty', fields, files: [] };
  if (!snapshot['manifest-list']) throw unsupported(lake.name, 'a snapshot without a manifest list');

  // Paths are absolute, and name the place where the table was written, which need not be where it is now.
  const bare = (uri: string): string => uri.replace(/^[a-z0-9]+:/i, '').replace(/^\/+/, '/');
  const prefix = `${bare(metadata.location).replace(/\/+$/, '')}/`;
  const relativeTo = (uri: string): string => {
    if (!bare(uri).startsWith(prefix)) throw outsideTable(lake.name, uri);
    return bare(uri).slice(prefix.length).replace(/^\/+/, '');
  };
  const records = async (uri: string, length?: bigint): Promise<Iterable<unknown>> => {
    const { store, path } = below(lake.root, relativeTo(uri));
    const bytes = await store.read(path);
    if (length !== undefined && bytes.length < length) throw new Error(`${path} is cut short`);
    return avroRecords(bytes, path);
  };

  const files: Snapshot['files'][number][] = [];
  for (const listed of await records(snapshot['manifest-list'])) {
    const manifest = manifestSchema.parse(listed);
    const spec =
      metadata['partition-specs'].find((s) => s['spec-id'] === manifest.partition_spec_id)?.fields ??
      metadata['partition-spec'] ??
      [];
    for (const record of await records(manifest.manifest_path, manifest.manifest_length)) {
      const { status, data_file: file } = entrySchema.parse(record);
      if (status === DELETED) continue;
      const format = file.file_format.toUpperCase();
      if (file.content) {
        const kind =
          format === 'PUFFIN' ? 'deletion vectors' : `${file.content === 1 ? 'position' : 'equality'} delete files`;
        throw unsupported(lake.name, kind, 'Compact it with rewrite_data_files first.');
      }
      if (format !== 'PARQUET') throw unsupported(lake.name, `${format} data files`);
      if (file.key_metadata) throw unsupported(lake.name, 'encrypted data files');
      const constants = new Map<string, unknown>();
      Object.values(file.partition).forEach((given: unknown, at) => {
        const field = spec[at]?.transform === 'identity' && fields.find(({ id }) => id === spec[at]['source-id']);
        const value = field ? partitionValue(field.shape, given) : undefined;
        if (field && value !== undefined) constants.set(field.name, value);
      });
      files.push({
        relative: relativeTo(file.file_path),
        size: Number(file.file_size_in_bytes),
        rows: Number(file.record_count),
        constants,
      });
    }
  }
  return { version: snapshot['snapshot-id'], fields, files };
}

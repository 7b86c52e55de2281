import * as z from 'zod';
import type { Seekable } from '../bytes/bytes.js';
import { count } from '../lake/count.js';
import { avroRecords } from './avro.js';

const DELETED = 2;

const manifestSchema = z.object({
  manifest_path: z.string(),
  manifest_length: count,
  partition_spec_id: z.number(),
  sequence_number: count.nullish(),
  added_files_count: count.nullish(),
  existing_files_count: count.nullish(),
  // The first writers' names for the same counts.
  added_data_files_count: count.nullish(),
  existing_data_files_count: count.nullish(),
});

const fileSchema = z.object({
  content: z.number().nullish(),
  file_path: z.string(),
  file_format: z.string().transform((format) => format.toUpperCase()),
  partition: z.custom<object>((value) => typeof value === 'object'),
  record_count: count,
  file_size_in_bytes: count,
  key_metadata: z.unknown().optional(),
  equality_ids: z.array(count).nullish(),
  referenced_data_file: z.string().nullish(),
  content_offset: count.nullish(),
  content_size_in_bytes: count.nullish(),
});

const entrySchema = z.object({ status: z.number(), sequence_number: count.nullish(), data_file: fileSchema });

/** A data file or a delete file of a snapshot. A higher `sequence` was committed later. */
export type ListedFile = z.infer<typeof fileSchema> & { readonly specId: number; readonly sequence: number };

export const Content = { positionDeletes: 1, equalityDeletes: 2 } as const;

const recordsOf = async (file: Seekable): Promise<Iterable<unknown>> =>
  avroRecords(await file.read(0, file.size), file.name);

/** The live files that a manifest list leads to. */
export async function listedFiles(manifestList: string, open: (uri: string) => Seekable): Promise<ListedFile[]> {
  const files: ListedFile[] = [];
  for (const listed of await recordsOf(open(manifestList))) {
    const manifest = manifestSchema.parse(listed);
    const stored = open(manifest.manifest_path);
    const before = files.length;
    for (const record of await recordsOf(stored)) {
      const { status, sequence_number: own, data_file: file } = entrySchema.parse(record);
      const sequence = own ?? manifest.sequence_number ?? 0;
      if (status !== DELETED) files.push({ ...file, specId: manifest.partition_spec_id, sequence });
    }
    // Avro has no end mark. A manifest whose paths were rewritten is shorter than stated, but still has all its files.
    const added = manifest.added_files_count ?? manifest.added_data_files_count ?? Infinity;
    const existing = manifest.existing_files_count ?? manifest.existing_data_files_count ?? Infinity;
    if (stored.size < manifest.manifest_length && files.length - before < added + existing) {
      throw new Error(`${stored.name} is cut short`);
    }
  }
  return files;
}

import type { Location } from '@autopipe/storage';
import { lentChunks } from '@autopipe/storage/internal';
import { detectFormat } from './detect.js';
import { chunksOf, locate } from './locate.js';
import type { ReadOptions, TableFormat } from './options.js';
import { isText } from './read.js';

/** What can be known of a table without reading its rows. */
export interface TableInfo {
  readonly format: TableFormat;
  /** The size of its data files as they are stored. */
  readonly bytes: number;
  readonly files: number;
  /** Whether the files are compressed, so that `bytes` understates the data. */
  readonly compressed: boolean;
  /** Known for Parquet, Arrow, Iceberg and most Delta tables. */
  readonly rows?: number;
  /** Known for the formats that have a schema. */
  readonly columns?: number;
  /** The Delta version or Iceberg snapshot id. Give it as the option `version` to read just that state. */
  readonly version?: string;
}

const sizeOf = (files: readonly { size: number }[]): Pick<TableInfo, 'bytes' | 'files'> => ({
  bytes: files.reduce((sum, { size }) => sum + size, 0),
  files: files.length,
});

/** A named pipe has no size. What is read from it here would be lost to the reader of its rows. */
const mayBePipe = async (source: Location | Uint8Array): Promise<boolean> =>
  !(source instanceof Uint8Array) && (await source.store.stat(source.path))?.size === 0;

/** A table's format, size and version, from its metadata alone. */
export async function describeTable(source: Location | Uint8Array, given: ReadOptions = {}): Promise<TableInfo> {
  const options = { ...given, onNotice: undefined };
  if (await mayBePipe(source)) {
    const format = options.format ?? detectFormat(new Uint8Array(), (source as Location).path);
    return { format, bytes: 0, files: 1, compressed: false };
  }
  const found = await locate(source, options);
  const { format } = found;
  if ('root' in found) {
    const { snapshot, table } = await (await import('./lake.js')).openLake(found, options);
    const { version, files } = snapshot;
    return { format, ...sizeOf(files), compressed: true, rows: table.rows, columns: table.fields.length, version };
  }
  const info = { format, ...sizeOf(found.files), compressed: found.gzip || format === 'parquet' || format === 'xlsx' };
  if (found.gzip || isText(found)) return info;
  const { table, close } = await (await import('./typed-source.js')).openTyped(found, options);
  await close();
  return { ...info, rows: table.rows, columns: table.fields.length };
}

/**
 * A fingerprint of a table, as `xxh64:` and 16 hex digits. For one file it is what `xxhsum` prints. It tells data sets
 * apart, and is no defence against forgery. The files of a Delta or Iceberg table never change, so their names stand
 * for them. A named pipe or an empty file has none.
 */
export async function hashTable(source: Location | Uint8Array, options: ReadOptions = {}): Promise<string | undefined> {
  if (await mayBePipe(source)) return undefined;
  const found = await locate(source, options);
  const hash = (await (await import('xxhash-wasm')).default()).create64();
  if ('root' in found) {
    const { snapshot } = await (await import('./lake.js')).openLake(found, { ...options, onNotice: undefined });
    hash.update(
      JSON.stringify([snapshot.fields.map(({ name }) => name), snapshot.files.map((f) => f.relative).sort()]),
    );
  }
  for (const file of 'files' in found ? found.files : []) {
    // Folders hold partition values, whereas a part's own name is random.
    if (file.relative !== '') hash.update(`${file.relative.replace(/[^/]*$/, '')}\0${file.size}\0`);
    for await (const chunk of 'store' in file.source ? lentChunks(file.source) : chunksOf(file.source)) {
      options.signal?.throwIfAborted();
      for (let at = 0; at < chunk.length; at += 1 << 20) hash.update(chunk.subarray(at, at + (1 << 20)));
    }
  }
  return `xxh64:${hash.digest().toString(16).padStart(16, '0')}`;
}

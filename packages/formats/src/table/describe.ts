import type { Location } from '@autopipe/storage';
import { PIECE_BYTES } from '../bytes/bytes.js';
import { Spooler } from '../bytes/spool.js';
import { formatByName } from './detect.js';
import { isText, locate, type Files, type Lake } from './locate.js';
import type { ReadOptions, TableFormat } from './options.js';

/** What can be known of a table without reading its rows. */
export interface TableInfo {
  /** The format that was detected or given. */
  readonly format: TableFormat;
  /** The size of its data files as they are stored. */
  readonly bytes: number;
  /** How many data files it has. */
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

async function withLocated<T>(
  source: Location | Uint8Array,
  options: ReadOptions,
  use: (found: Files | Lake) => Promise<T>,
): Promise<T> {
  const spooler = new Spooler(options.signal);
  try {
    return await use(await locate(source, spooler, options));
  } finally {
    await spooler.close();
  }
}

async function describe(found: Files | Lake, options: ReadOptions): Promise<TableInfo> {
  const { format } = found;
  if ('root' in found) {
    const { snapshot, table } = await (await import('../lake/open.js')).openLake(found, options);
    const { version, files } = snapshot;
    return { format, ...sizeOf(files), compressed: true, rows: table.rows, columns: table.fields.length, version };
  }
  const compressed = found.isPacked || format === 'parquet' || format === 'xlsx';
  const info = { format, ...sizeOf(found.files.map(({ stored }) => stored)), compressed };
  if (found.isPacked || isText(found)) return info;
  const table = await (await import('./typed-source.js')).openTyped(found, options);
  return { ...info, rows: table.rows, columns: table.fields.length };
}

/** A table's format, size and version, from its metadata alone. */
export async function describeTable(source: Location | Uint8Array, given: ReadOptions = {}): Promise<TableInfo> {
  const options = { ...given, onNotice: undefined };
  if (await mayBePipe(source)) {
    const format = options.format ?? formatByName((source as Location).path) ?? 'csv';
    return { format, bytes: 0, files: 1, compressed: false };
  }
  return withLocated(source, options, (found) => describe(found, options));
}

async function hash(found: Files | Lake, options: ReadOptions): Promise<string> {
  const state = (await (await import('xxhash-wasm')).default()).create64();
  if ('root' in found) {
    const { fields, files } = (await (await import('../lake/open.js')).openLake(found, options)).snapshot;
    const names = files.map(({ relative, deletes }) => (deletes ? `${relative}\0${deletes.key}` : relative));
    state.update(JSON.stringify([fields.map(({ name }) => name), names.sort()]));
  }
  for (const { relative, stored } of 'files' in found ? found.files : []) {
    // Folders hold partition values, whereas a part's own name is random.
    if (relative !== '') state.update(`${relative.replace(/[^/]*$/, '')}\0${stored.size}\0`);
    for await (const piece of stored.open(true)) {
      options.signal?.throwIfAborted();
      for (let at = 0; at < piece.length; at += PIECE_BYTES) state.update(piece.subarray(at, at + PIECE_BYTES));
    }
  }
  return `xxh64:${state.digest().toString(16).padStart(16, '0')}`;
}

/**
 * A fingerprint of a table, as `xxh64:` and 16 hex digits. For one file it is what `xxhsum` prints. It tells data sets
 * apart, and is no defence against forgery. The files of a Delta or Iceberg table never change, so their names stand
 * for them. A named pipe or an empty file has none.
 */
export async function hashTable(source: Location | Uint8Array, options: ReadOptions = {}): Promise<string | undefined> {
  if (await mayBePipe(source)) return undefined;
  const quiet = { ...options, onNotice: undefined };
  return withLocated(source, quiet, (found) => hash(found, quiet));
}

import { AutopipeError } from '@autopipe/core';
import { suggest } from '@autopipe/core/internal';
import type { Location, StoreEntry } from '@autopipe/storage';
import { listFiles } from '@autopipe/storage/internal';
import { isLocation } from '../bytes/seekable.js';
import type { Source } from '../source.js';
import { detectFormat, foreignKind, HEAD_BYTES, isGzip, type FileFormat } from './detect.js';
import { tableFormats, type ReadOptions } from './options.js';

export interface DataFile {
  readonly source: Source;
  readonly name: string;
  /** Its path below the table's folder, or '' for a file on its own. */
  readonly relative: string;
  /** 0 for a stream. */
  readonly size: number;
}

export interface Files {
  readonly format: FileFormat;
  readonly name: string;
  readonly files: readonly DataFile[];
  readonly gzip: boolean;
}

export type FolderEntry = StoreEntry & { readonly name: string };

export interface Lake {
  readonly format: 'delta' | 'iceberg';
  readonly name: string;
  readonly root: Location;
  /** Every file below the root. */
  readonly entries: readonly FolderEntry[];
  /** The Iceberg metadata file that was asked for, by its name below the root. */
  readonly metadata?: string;
}

export const chunksOf = (source: Source): AsyncIterable<Uint8Array> | Iterable<Uint8Array> =>
  source instanceof Uint8Array ? [source] : isLocation(source) ? source.store.stream(source.path) : source;

/** A stream's first bytes, and the whole stream again. */
async function peek(stream: AsyncIterable<Uint8Array>): Promise<[Uint8Array, Source]> {
  const iterator = stream[Symbol.asyncIterator]();
  const seen: Uint8Array[] = [];
  for (let size = 0; size < HEAD_BYTES;) {
    const next = await iterator.next();
    if (next.done) return [Buffer.concat(seen), Buffer.concat(seen)];
    seen.push(Buffer.from(next.value));
    size += next.value.length;
  }
  async function* again(): AsyncIterable<Uint8Array> {
    yield* seen;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [Buffer.concat(seen), again()];
}

async function identify(first: DataFile, { format }: ReadOptions): Promise<Omit<Files, 'name'>> {
  let { source } = first;
  let head: Uint8Array;
  if (source instanceof Uint8Array) head = source;
  else if (!isLocation(source)) [head, source] = await peek(source);
  else if (first.size > 0) head = await source.store.read(source.path, { start: 0, end: HEAD_BYTES });
  // A named pipe has no size, and can be read only once.
  else [head, source] = await peek(source.store.stream(source.path));
  const gzip = isGzip(head);
  if (gzip) head = (await import('../bytes/gzip.js')).gunzipHead(head, first.name);
  const kind = format ? undefined : foreignKind(head);
  if (kind) {
    const message = `${first.name} is ${kind}, which Autopipe does not read. Give it as Parquet, CSV or JSON, plain or with gzip.`;
    throw new AutopipeError('unsupported', message, { file: first.name });
  }
  if (format === 'delta' || format === 'iceberg') {
    throw new AutopipeError('bad-param', `${first.name} is not a folder that holds a ${format} table.`);
  }
  return { format: format ?? detectFormat(head, first.name), files: [{ ...first, source }], gzip };
}

/** Hadoop's rule: `_SUCCESS`, `_temporary/` and `.crc` files are no data, but a partition `_id=1/` is. */
const isHidden = (name: string): boolean => /(^|\/)(\.|_[^/=]*(\/|$))|_\$folder\$$/.test(name);
const isIcebergMetadata = (name: string): boolean => /(^|\/)metadata\/[^/]+\.metadata\.json(\.gz)?$/.test(name);

async function locateFolder(root: Location, name: string, options: ReadOptions): Promise<Files | Lake> {
  const entries = await listFiles(root);
  const has = (test: (name: string) => boolean): boolean => entries.some((entry) => test(entry.name));
  // Its files alone would give deleted and overwritten rows too, so `format` cannot turn a table into a plain folder.
  if (has((file) => file.startsWith('_delta_log/'))) return { format: 'delta', name, root, entries };
  if (has((file) => file.startsWith('metadata/') && isIcebergMetadata(file))) {
    return { format: 'iceberg', name, root, entries };
  }
  if (has((file) => /(^|\/)(_delta_log|\.hoodie)\//.test(file) || isIcebergMetadata(file))) {
    const message = `${name} holds a Hudi table, or tables in folders below it. Give one Delta or Iceberg table's own folder.`;
    throw new AutopipeError('unsupported', message, { file: name });
  }
  const files = entries
    .filter((entry) => entry.size > 0 && !isHidden(entry.name))
    .map(({ path, size, name }) => ({ source: { store: root.store, path }, name: path, relative: name, size }));
  if (files.length === 0) {
    const message = entries.length > 0 ? `${name} holds no data files.` : `There is no file or folder ${name}.`;
    throw new AutopipeError('not-found', message, { file: name });
  }
  const extension = ({ relative }: DataFile): string => /\.([a-z]+)(\.gz)?$/i.exec(relative)?.[1].toLowerCase() ?? '';
  const odd = options.format ? undefined : files.find((file) => extension(file) !== extension(files[0]));
  if (odd) {
    const message = `${name} holds files of several kinds (${files[0].relative}, ${odd.relative}). Give one file, or a folder of one table's parts.`;
    throw new AutopipeError('unsupported', message, { file: name });
  }
  return { ...(await identify(files[0], options)), name, files };
}

async function find(source: Source, options: ReadOptions): Promise<Files | Lake> {
  if (source instanceof Uint8Array || !isLocation(source)) {
    const name = options.name ?? 'the input';
    const size = source instanceof Uint8Array ? source.length : 0;
    return { ...(await identify({ source, name, relative: '', size }, options)), name };
  }
  const name = options.name ?? source.path;
  const entry = await source.store.stat(source.path);
  if (!entry) return locateFolder(source, name, options);
  if (!isIcebergMetadata(source.path)) {
    return { ...(await identify({ source, name, relative: '', size: entry.size }, options)), name };
  }
  const at = source.path.lastIndexOf('metadata/');
  const root = { store: source.store, path: source.path.slice(0, at) || '.' };
  return { format: 'iceberg', name, root, entries: await listFiles(root), metadata: source.path.slice(at) };
}

/** Finds out what a source is, without reading more than its first bytes. */
export async function locate(source: Source, options: ReadOptions): Promise<Files | Lake> {
  const { format, version, asOf } = options;
  const bad = (param: string, message: string): Error => new AutopipeError('bad-param', message, { param });
  if (format && !tableFormats.includes(format)) {
    throw bad('format', `There is no format ${format}. ${suggest(format, tableFormats)}`);
  }
  if (version !== undefined && asOf !== undefined) throw bad('asOf', 'Give a table version or a time, not both.');
  options.signal?.throwIfAborted();
  const found = await find(source, options);
  if ('files' in found && (version ?? asOf) !== undefined) {
    throw bad('version', `${found.name} has no versions: only Delta and Iceberg tables do.`);
  }
  return found;
}

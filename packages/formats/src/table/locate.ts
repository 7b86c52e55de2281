import { AutopipeError } from '@autopipe/core';
import { suggest } from '@autopipe/core/internal';
import type { Location, StoreEntry } from '@autopipe/storage';
import { listFiles } from '@autopipe/storage/internal';
import { inMemory, type Bytes, type Seekable } from '../bytes/bytes.js';
import type { Spooler } from '../bytes/spool.js';
import { storedFile } from '../bytes/stored.js';
import type { Source } from '../source.js';
import { detectFormat, withoutCompression, type FileFormat } from './detect.js';
import { tableFormats, type ReadOptions } from './options.js';
import { contentOf, seekable } from './unpack.js';

export interface DataFile {
  readonly name: string;
  /** Its path below the table's folder, or '' for a file on its own. */
  readonly relative: string;
  readonly stored: Seekable;
  /** What it holds, decompressed. */
  bytes(): Promise<Bytes>;
  seekable(): Promise<Seekable>;
}

export interface Files {
  readonly format: FileFormat;
  readonly name: string;
  readonly files: readonly DataFile[];
  readonly isPacked: boolean;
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

export const isText = (found: Files | Lake): found is Files => ['csv', 'json', 'jsonl', 'xlsx'].includes(found.format);
export const isOneFile = ({ files }: Files): boolean => files[0].relative === '';

/** The first file tells the format of all. */
async function identify(
  name: string,
  parts: readonly Pick<DataFile, 'stored' | 'relative'>[],
  spooler: Spooler,
  options: ReadOptions,
): Promise<Files> {
  const { format } = options;
  if (format === 'delta' || format === 'iceberg') {
    throw new AutopipeError('bad-param', `${name} is not a folder that holds a ${format} table.`);
  }
  const first = await contentOf(parts[0].stored, spooler, options);
  const files = parts.map(({ stored, relative }, at): DataFile => {
    let kept: Promise<Seekable> | undefined;
    const bytes = async (): Promise<Bytes> => (at === 0 ? first : await contentOf(stored, spooler, options)).bytes;
    const keep = async (): Promise<Seekable> => (first.isPacked ? seekable(await bytes(), spooler) : stored);
    return { name: stored.name, relative, stored, bytes, seekable: () => (kept ??= keep()) };
  });
  const { head, innerName, isPacked } = first;
  return { format: format ?? detectFormat(head, innerName, files[0].name), name, files, isPacked };
}

/** Hadoop's rule: `_SUCCESS`, `_temporary/` and `.crc` files are no data, but a partition `_id=1/` is. */
const isHidden = (name: string): boolean => /(^|\/)(\.|_[^/=]*(\/|$))|_\$folder\$$/.test(name);
const isIcebergMetadata = (name: string): boolean => /(^|\/)metadata\/[^/]+\.metadata\.json(\.gz)?$/.test(name);

async function locateFolder(
  root: Location,
  name: string,
  spooler: Spooler,
  options: ReadOptions,
): Promise<Files | Lake> {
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
    .map(({ path, size, name }) => ({ stored: storedFile({ store: root.store, path }, size), relative: name }));
  if (files.length === 0) {
    const message = entries.length > 0 ? `${name} holds no data files.` : `There is no file or folder ${name}.`;
    throw new AutopipeError('not-found', message, { file: name });
  }
  const extension = ({ relative }: { relative: string }): string =>
    /\.([a-z]+)$/i.exec(withoutCompression(relative))?.[1].toLowerCase() ?? '';
  const odd = options.format ? undefined : files.find((file) => extension(file) !== extension(files[0]));
  if (odd) {
    const message = `${name} holds files of several kinds (${files[0].relative}, ${odd.relative}). Give one file, or a folder of one table's parts.`;
    throw new AutopipeError('unsupported', message, { file: name });
  }
  return identify(name, files, spooler, options);
}

async function find(source: Source, spooler: Spooler, options: ReadOptions): Promise<Files | Lake> {
  const alone = (stored: Seekable): Promise<Files> =>
    identify(stored.name, [{ stored, relative: '' }], spooler, options);
  if (source instanceof Uint8Array) return alone(inMemory(source, options.name));
  if (!('store' in source)) return alone(await spooler.keep(source, options.name ?? 'the input'));
  const name = options.name ?? source.path;
  const entry = await source.store.stat(source.path);
  if (!entry) return locateFolder(source, name, spooler, options);
  // A named pipe has no size, and can be read only once.
  if (entry.size === 0) return alone(await spooler.keep(source.store.stream(source.path), name));
  if (!isIcebergMetadata(source.path)) return alone(storedFile(source, entry.size, name));
  const at = source.path.lastIndexOf('metadata/');
  const root = { store: source.store, path: source.path.slice(0, at) || '.' };
  return { format: 'iceberg', name, root, entries: await listFiles(root), metadata: source.path.slice(at) };
}

/** Finds out what a source is, from its first bytes. A stream is kept by `spooler`. */
export async function locate(source: Source, spooler: Spooler, options: ReadOptions): Promise<Files | Lake> {
  const { format, version, asOf } = options;
  const bad = (param: string, message: string): Error => new AutopipeError('bad-param', message, { param });
  if (format && !tableFormats.includes(format)) {
    throw bad('format', `There is no format ${format}. ${suggest(format, tableFormats)}`);
  }
  if (version !== undefined && asOf !== undefined) throw bad('asOf', 'Give a table version or a time, not both.');
  options.signal?.throwIfAborted();
  const found = await find(source, spooler, options);
  if ('files' in found && (version ?? asOf) !== undefined) {
    throw bad('version', `${found.name} has no versions: only Delta and Iceberg tables do.`);
  }
  return found;
}

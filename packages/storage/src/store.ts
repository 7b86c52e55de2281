import { AutopipeError } from '@autopipe/core';

export interface StoreEntry {
  /** The whole path, as `read` takes it. */
  readonly path: string;
  readonly size: number;
}

/** Bytes `start` up to, but not including, `end`. A range that passes the end of the file is cut to it. */
export interface ByteRange {
  readonly start: number;
  readonly end?: number;
}

export interface WriteOptions {
  /** Without it, writing to a path that exists fails with the code `exists`, even when two writers race. */
  readonly overwrite?: boolean;
  readonly signal?: AbortSignal;
}

export type Content = Uint8Array | AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Somewhere that files live. Reading a file that is not there fails with the code `not-found`. */
export interface Store {
  /** The file at `path`, or `undefined` if there is none. A folder is not a file. */
  stat(path: string): Promise<StoreEntry | undefined>;
  read(path: string, range?: ByteRange): Promise<Uint8Array>;
  stream(path: string): AsyncIterable<Uint8Array>;
  /** All or nothing: a reader sees the old file or the whole new one, and a failed write leaves nothing behind. */
  write(path: string, content: Content, options?: WriteOptions): Promise<void>;
  /** Fails as a `write` with `overwrite` would, as far as that can be told beforehand. It changes nothing. */
  checkWritable?(path: string): Promise<void>;
  /** Every file below a folder, at any depth, in no set order. Nothing if there is no such folder. */
  list(folder: string): AsyncIterable<StoreEntry>;
  /** Removes a file, if it is there. */
  delete(path: string): Promise<void>;
  /**
   * The same store for one job that reads a file in several calls. Once a file has been met, any later call for it
   * fails with the code `changed-file` if someone else has replaced it.
   */
  consistent?(): Store;
}

/** A file or folder in a store. */
export interface Location {
  readonly store: Store;
  readonly path: string;
}

/** A place below a folder. `relative` uses `/`, and may come from an untrusted file: it cannot leave the folder. */
export function below({ store, path }: Location, relative: string): Location {
  if (/^[/\\]|^[a-z]:[/\\]|(^|[/\\])\.\.([/\\]|$)|\0/i.test(relative)) {
    throw new AutopipeError('bad-path', `The path ${JSON.stringify(relative)} leads outside ${path}.`, { file: path });
  }
  return { store, path: relative === '' ? path : `${path.replace(/\/+$/, '')}/${relative}` };
}

/** The files below a folder, sorted, each with its `name` relative to the folder. */
export async function listFiles({ store, path }: Location): Promise<(StoreEntry & { readonly name: string })[]> {
  const prefix = `${path.replace(/\/+$/, '')}/`;
  const files = [];
  for await (const entry of store.list(path)) files.push({ ...entry, name: entry.path.slice(prefix.length) });
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}

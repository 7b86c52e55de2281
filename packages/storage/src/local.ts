import type { Stats } from 'node:fs';
import {
  access,
  constants,
  link,
  mkdir,
  open,
  readdir,
  realpath,
  rename,
  rm,
  stat,
  type FileHandle,
} from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { AutopipeError } from '@autopipe/core';
import { explain, isAbsent, systemCode } from './failures.js';
import type { ByteRange, Content, Location, Store, StoreEntry, WriteOptions } from './store.js';
import { isTemporary, withTemporary } from './temporary.js';

/** The most bytes that one call reads or writes. */
const MOST_AT_ONCE = 2 ** 30;

async function statFile(path: string): Promise<StoreEntry | undefined> {
  try {
    const found = await stat(path);
    return found.isDirectory() ? undefined : { path, size: found.size };
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw explain(error, 'read', path);
  }
}

/** Reads from `start` on until `bytes` is full or the file ends. Returns how many bytes it read. */
async function fill(file: FileHandle, bytes: Uint8Array, start: number): Promise<number> {
  let filled = 0;
  while (filled < bytes.length) {
    const { bytesRead } = await file.read(bytes, filled, Math.min(bytes.length - filled, MOST_AT_ONCE), start + filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return filled;
}

async function read(path: string, range?: ByteRange): Promise<Uint8Array> {
  try {
    const file = await open(path);
    try {
      const found = await file.stat();
      if (!found.isFile()) return new Uint8Array(await file.readFile()).subarray(range?.start, range?.end);
      const start = range?.start ?? 0;
      const bytes = new Uint8Array(Math.max(0, Math.min(range?.end ?? Infinity, found.size) - start));
      const filled = await fill(file, bytes, start);
      return filled === bytes.length ? bytes : bytes.slice(0, filled);
    } finally {
      await file.close();
    }
  } catch (error) {
    throw explain(error, 'read', path);
  }
}

/** Opens a file once for many reads. Each fills as much of its array as the file allows, and gives that part. */
export async function withOpenFile<T>(
  path: string,
  use: (readInto: (bytes: Uint8Array, start: number) => Promise<Uint8Array>) => Promise<T>,
): Promise<T> {
  const fail = (error: unknown): never => {
    throw explain(error, 'read', path);
  };
  const file = await open(path).catch(fail);
  try {
    return await use(async (bytes, start) => bytes.subarray(0, await fill(file, bytes, start).catch(fail)));
  } finally {
    await file.close();
  }
}

const CHUNK = 2 ** 20;

/** Reads one chunk ahead, from the second on. With `reuse`, the chunks take turns in two buffers. */
async function* chunks(path: string, reuse: boolean): AsyncIterable<Uint8Array> {
  try {
    const file = await open(path);
    const buffers: Buffer[] = [];
    async function next(turn: number): Promise<Uint8Array> {
      const buffer = reuse ? (buffers[turn % 2] ??= Buffer.allocUnsafe(CHUNK)) : Buffer.allocUnsafe(CHUNK);
      const { bytesRead } = await file.read(buffer, 0, CHUNK, null);
      // A pipe gives little at a time, and each chunk would keep its whole buffer alive.
      return bytesRead === CHUNK ? buffer : Buffer.from(buffer.subarray(0, bytesRead));
    }
    try {
      let chunk = await next(0);
      for (let turn = 1; chunk.length > 0; turn++) {
        const ahead = turn > 1 && chunk.length === CHUNK ? next(turn) : undefined;
        // A failure is thrown when its turn comes, and is of no interest if the reader has stopped by then.
        ahead?.catch(() => undefined);
        yield chunk;
        chunk = await (ahead ?? next(turn));
      }
    } finally {
      await file.close();
    }
  } catch (error) {
    throw explain(error, 'read', path);
  }
}

/** A file's chunks, each valid only until the next is asked for. That spares the garbage collector the whole file. */
export const lentChunks = ({ store, path }: Location): AsyncIterable<Uint8Array> =>
  store === localStore ? chunks(path, true) : store.stream(path);

/** A long file goes to the disk this many bytes at a time while more is being made, so that little is left to wait for. */
const FLUSH_BYTES = 2 ** 24;

/** `writeFile` would cut the chunk into pieces, each of which waits for a turn of the event loop. */
async function writeChunk(file: FileHandle, chunk: Uint8Array): Promise<void> {
  for (let done = 0; done < chunk.length;) {
    done += (await file.write(chunk, done, Math.min(chunk.length - done, MOST_AT_ONCE))).bytesWritten;
  }
}

async function writeAll(
  path: string,
  content: Content,
  { signal, mode }: WriteOptions & { mode?: number },
  durable: boolean,
): Promise<void> {
  const file = await open(path, durable ? 'wx' : 'w', mode);
  try {
    // The umask applies to `open`. A file system without permissions may refuse this, and loses nothing by it.
    if (mode !== undefined) await file.chmod(mode).catch(() => undefined);
    let unflushed = 0;
    let flushed = Promise.resolve();
    for await (const chunk of content instanceof Uint8Array ? [content] : content) {
      signal?.throwIfAborted();
      await writeChunk(file, chunk);
      unflushed += chunk.length;
      if (!durable || unflushed < FLUSH_BYTES) continue;
      unflushed = 0;
      flushed = flushed.then(() => file.datasync());
      // The system tells of a failure only once, so it is kept for the end.
      flushed.catch(() => undefined);
    }
    await flushed;
    if (durable) await file.sync();
  } finally {
    await file.close();
  }
  signal?.throwIfAborted();
}

async function write(path: string, content: Content, options: WriteOptions = {}): Promise<void> {
  const existing = options.overwrite ? await stat(path).catch(() => undefined) : undefined;
  try {
    // A device or a pipe, such as /dev/null, must be written to and never replaced.
    if (existing && !existing.isFile()) {
      await writeAll(path, content, options, false);
      return;
    }
    // Replacing goes through a link to the file that it points at, and keeps that file's permissions.
    const target = existing ? await realpath(path) : path;
    await mkdir(dirname(target), { recursive: true });
    await withTemporary(target, async (temporary) => {
      await writeAll(temporary, content, { ...options, mode: existing?.mode }, true);
      await (options.overwrite ? rename : link)(temporary, target);
    });
  } catch (error) {
    throw explain(error, 'write', path);
  }
}

/** `undefined` if nothing is there. A path that leads through a file is an error. */
const statIfPresent = (path: string): Promise<Stats | undefined> =>
  stat(path).catch((error: unknown) => {
    if (systemCode(error) !== 'ENOENT') throw error;
    return undefined;
  });

/** The first thing that a write would make: the file, or the outermost of its folders that is missing. */
async function firstMissing(path: string): Promise<string> {
  const folder = dirname(path);
  return folder === path || (await statIfPresent(folder)) ? path : firstMissing(folder);
}

/** Writes a byte where the file would go, since permissions alone show neither a full disk nor a read-only mount. */
async function checkWritable(path: string): Promise<void> {
  try {
    const existing = await statIfPresent(path);
    if (existing?.isDirectory() || path === '' || path.endsWith('/')) {
      throw new AutopipeError('io-failed', `Cannot write ${path || '.'}: it is a folder.`, { file: path });
    }
    if (existing && !existing.isFile()) {
      await access(path, constants.W_OK);
      return;
    }
    const target = existing ? await realpath(path) : await firstMissing(resolve(path));
    await withTemporary(target, (temporary) => writeAll(temporary, Uint8Array.of(0), {}, true));
  } catch (error) {
    throw explain(error, 'write', path);
  }
}

/** Links are followed. `above` holds the real paths of the folders on the way here, so that a circle ends. */
async function* list(folder: string, above: readonly string[] = []): AsyncIterable<StoreEntry> {
  const real = await realpath(folder).catch(() => folder);
  if (above.includes(real)) return;
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    if (isAbsent(error)) return [];
    throw explain(error, 'read', folder);
  });
  for (const entry of entries) {
    const path = `${folder.replace(/\/+$/, '')}/${entry.name}`;
    if (isTemporary(entry.name)) continue;
    const file = entry.isDirectory() ? undefined : await statFile(path);
    if (file) yield file;
    else yield* list(path, [...above, real]);
  }
}

async function remove(path: string): Promise<void> {
  await rm(path, { force: true }).catch((error: unknown) => {
    throw explain(error, 'write', path);
  });
}

/** The local file system. Paths are absolute, or relative to the working directory. */
export const localStore: Store = {
  stat: statFile,
  read,
  stream: (path) => chunks(path, false),
  write,
  checkWritable,
  list: (folder) => list(folder),
  delete: remove,
};

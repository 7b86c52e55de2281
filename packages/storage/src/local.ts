import { rmSync } from 'node:fs';
import { link, mkdir, open, readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { AutopipeError } from '@autopipe/core';
import type { ByteRange, Content, Location, Store, StoreEntry, WriteOptions } from './store.js';

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;
const isAbsent = (error: unknown): boolean => codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';

const reasons: Partial<Record<string, string>> = {
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ENOTDIR: 'part of its path is a file',
  EEXIST: 'part of its path is a file',
};

/** A system error in plain words. Any other error, such as one from the content being written, passes as it is. */
function explain(error: unknown, verb: 'read' | 'write', file: string): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  if (verb === 'read' && isAbsent(error)) return new AutopipeError('not-found', `There is no file ${file}.`, { file });
  if (error.syscall === 'link' && codeOf(error) === 'EEXIST') {
    return new AutopipeError('exists', `${file} already exists.`, { file });
  }
  const reason = reasons[codeOf(error) ?? ''] ?? error.message;
  return new AutopipeError('io-failed', `Cannot ${verb} ${file}: ${reason}.`, { file }, { cause: error });
}

async function statFile(path: string): Promise<StoreEntry | undefined> {
  try {
    const found = await stat(path);
    return found.isDirectory() ? undefined : { path, size: found.size };
  } catch (error) {
    if (isAbsent(error)) return undefined;
    throw explain(error, 'read', path);
  }
}

async function read(path: string, range?: ByteRange): Promise<Uint8Array> {
  try {
    const file = await open(path);
    try {
      const found = await file.stat();
      if (!found.isFile()) return new Uint8Array(await file.readFile()).subarray(range?.start, range?.end);
      const start = range?.start ?? 0;
      const bytes = new Uint8Array(Math.max(0, Math.min(range?.end ?? Infinity, found.size) - start));
      let filled = 0;
      while (filled < bytes.length) {
        const { bytesRead } = await file.read(bytes, filled, Math.min(bytes.length - filled, 1 << 30), start + filled);
        if (bytesRead === 0) return bytes.slice(0, filled);
        filled += bytesRead;
      }
      return bytes;
    } finally {
      await file.close();
    }
  } catch (error) {
    throw explain(error, 'read', path);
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
      let ahead: Promise<Uint8Array> | undefined;
      for (let turn = 0, chunk = await next(0); chunk.length > 0; chunk = await (ahead ?? next(turn))) {
        ahead = ++turn > 1 && chunk.length === CHUNK ? next(turn) : undefined;
        // A failure is thrown when its turn comes, and is of no interest if the reader has stopped by then.
        ahead?.catch(() => undefined);
        yield chunk;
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

/** Files being written. They are removed if the process exits first, as it does on Ctrl-C. */
const unfinished = new Set<string>();
const removeUnfinished = (): void => unfinished.forEach((path) => rmSync(path, { force: true }));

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
    for await (const chunk of content instanceof Uint8Array ? [content] : content) {
      signal?.throwIfAborted();
      await file.writeFile(chunk);
    }
    if (durable) await file.sync();
  } finally {
    await file.close();
  }
  signal?.throwIfAborted();
}

async function write(path: string, content: Content, options: WriteOptions = {}): Promise<void> {
  const existing = options.overwrite ? await stat(path).catch(() => undefined) : undefined;
  // Replacing goes through a link to the file that it points at, and keeps that file's permissions.
  const target = existing?.isFile() ? await realpath(path) : path;
  const unique = `${process.pid}.${Math.random().toString(36).slice(2)}`;
  const temporary = join(dirname(target), `.${basename(target).slice(0, 60)}.${unique}.tmp`);
  if (unfinished.add(temporary).size === 1) process.on('exit', removeUnfinished);
  try {
    // A device or a pipe, such as /dev/null, must be written to and never replaced.
    if (existing && !existing.isFile()) {
      await writeAll(path, content, options, false);
      return;
    }
    await mkdir(dirname(target), { recursive: true });
    await writeAll(temporary, content, { ...options, mode: existing?.mode }, true);
    await (options.overwrite ? rename : link)(temporary, target);
  } catch (error) {
    throw explain(error, 'write', path);
  } finally {
    await rm(temporary, { force: true }).catch(() => undefined);
    unfinished.delete(temporary);
    if (unfinished.size === 0) process.off('exit', removeUnfinished);
  }
}

const isTemporary = (name: string): boolean => /^\..*\.\d+\.[a-z0-9]+\.tmp$/s.test(name);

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
    if (!entry.isDirectory() && isTemporary(entry.name)) continue;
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
  list: (folder) => list(folder),
  delete: remove,
};

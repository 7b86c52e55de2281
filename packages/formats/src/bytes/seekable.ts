import type { FileHandle } from 'node:fs/promises';
import { AutopipeError } from '@autopipe/core';
import type { Location } from '@autopipe/storage';
import type { Source } from '../source.js';

/** Bytes that can be read in any order, and more than once. */
export interface Seekable {
  readonly name: string;
  readonly size: number;
  read(start: number, end: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** A stream that is longer than this goes to a temporary file. */
const MAX_HELD_BYTES = 32 << 20;

export const isLocation = (source: Source): source is Location => 'store' in source;

const nothingToClose = (): Promise<void> => Promise.resolve();

export const storedFile = ({ store, path }: Location, size: number, name = path): Seekable => ({
  name,
  size,
  read: (start, end) => store.read(path, { start, end }),
  close: nothingToClose,
});

const heldBytes = (bytes: Uint8Array, name: string): Seekable => ({
  name,
  size: bytes.length,
  // A copy, because decoders keep views of what they read, and the caller may reuse its bytes.
  read: (start, end) => Promise.resolve(new Uint8Array(bytes.subarray(start, end))),
  close: nothingToClose,
});

/** The file loses its name at once, so nothing is left behind however the process ends. */
async function namelessFile(): Promise<FileHandle> {
  const [{ open, rm }, { tmpdir }] = await Promise.all([import('node:fs/promises'), import('node:os')]);
  const path = `${tmpdir()}/autopipe-${crypto.randomUUID()}`;
  const file = await open(path, 'wx+', 0o600);
  await rm(path);
  return file;
}

async function spool(stream: AsyncIterable<Uint8Array>, name: string): Promise<Seekable> {
  const held: Uint8Array[] = [];
  let size = 0;
  let spill: FileHandle | undefined;
  try {
    for await (const chunk of stream) {
      held.push(chunk);
      size += chunk.length;
      if (size <= MAX_HELD_BYTES) continue;
      spill ??= await namelessFile();
      await spill.writeFile(Buffer.concat(held.splice(0)));
    }
  } catch (error) {
    await spill?.close();
    throw error;
  }
  const file = spill;
  if (!file) return heldBytes(Buffer.concat(held), name);
  const read = async (start: number, end: number): Promise<Uint8Array> => {
    const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
    await file.read(bytes, 0, bytes.length, start);
    return bytes;
  };
  return { name, size, read, close: () => file.close() };
}

export async function seekable(source: Source, name: string): Promise<Seekable> {
  if (source instanceof Uint8Array) return heldBytes(source, name);
  if (!isLocation(source)) return spool(source, name);
  const entry = await source.store.stat(source.path);
  if (!entry) throw new AutopipeError('not-found', `There is no file ${name}.`, { file: name });
  return storedFile(source, entry.size, name);
}

/** Serves small neighbouring reads from one larger one, which matters where each read is a request. */
export function readingAhead(file: Seekable, windowBytes: number, limit = file.size): Seekable {
  let window: { start: number; bytes: Uint8Array } = { start: 0, bytes: new Uint8Array() };
  const read = async (start: number, end: number): Promise<Uint8Array> => {
    if (!(start >= 0 && start <= end && end <= limit)) throw new Error('an offset points outside the data');
    if (start < window.start || end > window.start + window.bytes.length) {
      window = { start, bytes: await file.read(start, Math.min(limit, Math.max(end, start + windowBytes))) };
      if (window.bytes.length < end - start) throw new Error('it ends early');
    }
    return window.bytes.subarray(start - window.start, end - window.start);
  };
  return { ...file, read };
}

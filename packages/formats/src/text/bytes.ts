import { Buffer } from 'node:buffer';
import type { FileHandle } from 'node:fs/promises';
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { lentChunks } from '@autopipe/storage/internal';
import type { Source, SourceOptions } from '../source.js';
import { limits, pastLimit } from './limits.js';

export type Pieces = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A source's bytes, which can be read as often as needed. A type is decided from a whole column, so once may not do. */
export interface Bytes {
  /** What messages call it. */
  readonly name: string;
  /** About how many bytes there are, if that is known. */
  readonly size?: number;
  /** With `lend`, a piece may be overwritten once the next is asked for. */
  open(lend?: boolean): Pieces;
  close(): Promise<void>;
}

const PIECE = 2 ** 20;
/** A longer stream goes to a temporary file. */
const HELD_BYTES = 32 * PIECE;

const nothing = (): Promise<void> => Promise.resolve();

function inMemory(name: string, parts: readonly Uint8Array[]): Bytes {
  function* open(): Iterable<Uint8Array> {
    for (const part of parts) for (let at = 0; at < part.length; at += PIECE) yield part.subarray(at, at + PIECE);
  }
  return { name, size: parts.reduce((sum, part) => sum + part.length, 0), open, close: nothing };
}

/** The file has no name once it is open, so nothing is left behind however the process ends. */
async function temporaryFile(): Promise<FileHandle> {
  const [{ open, rm }, { tmpdir }] = await Promise.all([import('node:fs/promises'), import('node:os')]);
  const path = `${tmpdir()}/autopipe-${crypto.randomUUID()}`;
  const file = await open(path, 'wx+', 0o600);
  await rm(path, { force: true });
  return file;
}

async function spool(name: string, stream: AsyncIterable<Uint8Array>, signal?: AbortSignal): Promise<Bytes> {
  const held: Uint8Array[] = [];
  let [size, file]: [number, FileHandle?] = [0];
  const refuse = (error: unknown): never => {
    const message = `Cannot keep ${name} in a temporary file: ${messageOf(error)}. Set TMPDIR to a folder with room, or read from a file.`;
    throw new AutopipeError('io-failed', message, { file: name });
  };
  try {
    for await (const piece of stream) {
      signal?.throwIfAborted();
      // A copy, because a stream may fill the same buffer again.
      held.push(file ? piece : Buffer.from(piece));
      size += held[held.length - 1].length;
      if (size <= HELD_BYTES) continue;
      file ??= await temporaryFile().catch(refuse);
      for (const part of held.splice(0)) await file.writeFile(part).catch(refuse);
    }
  } catch (error) {
    await file?.close();
    throw error;
  }
  if (!file) return inMemory(name, held);
  const spooled = file;
  async function* open(): AsyncIterable<Uint8Array> {
    for (let at = 0; at < size;) {
      const { buffer, bytesRead } = await spooled.read(Buffer.allocUnsafe(PIECE), 0, PIECE, at);
      if (bytesRead === 0) refuse('it was cut short');
      at += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  }
  return { name, size, open, close: () => spooled.close() };
}

/** At least the first `count` bytes, or all if there are fewer. */
export async function firstBytes(pieces: Pieces, count: number): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const piece of pieces) {
    parts.push(piece);
    if ((size += piece.length) >= count) break;
  }
  return Buffer.concat(parts, size);
}

async function* gunzip(bytes: Bytes): AsyncIterable<Uint8Array> {
  const [{ createGunzip }, { pipeline, Readable }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  const inflater = createGunzip({ chunkSize: PIECE / 4 });
  let size = 0;
  try {
    // A failure of either stream reaches the loop, so the callback has nothing to do.
    for await (const piece of pipeline(Readable.from(bytes.open(), { highWaterMark: 1 }), inflater, () => {})) {
      size += (piece as Buffer).length;
      if (size > limits.gzipBytes && size > limits.gzipRatio * inflater.bytesWritten) {
        throw pastLimit(
          bytes.name,
          `expands more than ${limits.gzipRatio}-fold. If it is a real table, decompress it first.`,
        );
      }
      yield piece as Buffer;
    }
  } catch (error) {
    if (!String((error as { code?: unknown }).code).startsWith('Z_')) throw error;
    const message = `${bytes.name} is damaged or cut short: gzip reports "${messageOf(error)}".`;
    throw new AutopipeError('damaged-file', message, { file: bytes.name });
  }
}

async function storedBytes(source: Source, { name, signal }: SourceOptions): Promise<Bytes> {
  if (source instanceof Uint8Array) return inMemory(name ?? 'The input', [source]);
  if (Symbol.asyncIterator in source) return spool(name ?? 'The input', source, signal);
  const { store, path } = source;
  const size = (await store.stat(path))?.size;
  // A pipe has no size, and can be read only once.
  if (size === 0) return spool(name ?? path, store.stream(path), signal);
  if (size === undefined || size <= PIECE) return inMemory(name ?? path, [await store.read(path)]);
  return { name: name ?? path, size, open: (lend) => (lend ? lentChunks(source) : store.stream(path)), close: nothing };
}

/** A source's bytes, decompressed if they are gzip. */
export async function openBytes(source: Source, options: SourceOptions): Promise<Bytes> {
  const bytes = await storedBytes(source, options);
  const [first, second] = await firstBytes(bytes.open(), 2);
  if (first !== 0x1f || second !== 0x8b) return bytes;
  return { name: bytes.name, open: () => gunzip(bytes), close: () => bytes.close() };
}

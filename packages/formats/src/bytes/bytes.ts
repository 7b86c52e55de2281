import type { Column } from '@autopipe/core';

export type Pieces = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Bytes that can be read from the start as often as needed. A type is decided from a whole column, so once may not do. */
export interface Bytes {
  /** What messages call them. */
  readonly name: string;
  /** About how many there are, if that is known. */
  readonly size?: number;
  /** With `lend`, a piece may be overwritten once the next is asked for. */
  open(lend?: boolean): Pieces;
}

/** Bytes that can also be read in any order. */
export interface Seekable extends Bytes {
  readonly size: number;
  read(start: number, end: number): Promise<Uint8Array>;
  /** The path of a file on this machine that holds just these bytes, and that any thread can read for itself. */
  readonly localPath?: string;
}

export const PIECE_BYTES = 2 ** 20;

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The buffers of those arrays that have one to themselves, and so can be moved to another thread. */
export function ownBuffers(arrays: Iterable<ArrayBufferView>): ArrayBuffer[] {
  const whole = [...arrays].filter(({ buffer, byteLength }) => byteLength > 0 && byteLength === buffer.byteLength);
  return [...new Set(whole.map(({ buffer }) => buffer))].filter((buffer) => buffer instanceof ArrayBuffer);
}

/** The typed array of a column that has one value to a row. */
export const valueArrays = (column: Column): ArrayBufferView[] =>
  column.type === 'vector' || column.type === 'opaque' ? [] : [column.values];

let closedPort: MessagePort | undefined;

/**
 * Frees those arrays that have a buffer to themselves, and leaves them empty. Left to the garbage collector, every few
 * megabytes of them would cost a collection of the whole heap. A buffer that is sent to a closed port is freed at once.
 */
export function discard(arrays: Iterable<ArrayBufferView>): void {
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(undefined, ownBuffers(arrays));
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export const inMemory = (bytes: Uint8Array, name = 'the input'): Seekable => ({
  name,
  size: bytes.length,
  *open() {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.subarray(at, at + PIECE_BYTES);
  },
  // A copy, because decoders keep views of what they read, and the caller may reuse its bytes.
  read: (start, end) => Promise.resolve(new Uint8Array(bytes.subarray(start, end))),
});

export async function* piecesBetween(
  file: Pick<Seekable, 'read'>,
  start: number,
  end: number,
): AsyncIterable<Uint8Array> {
  for (let at = start; at < end; at += PIECE_BYTES) yield await file.read(at, Math.min(end, at + PIECE_BYTES));
}

/** At least the first `count` bytes, or all if there are fewer. */
export async function firstBytes(pieces: Pieces, count: number): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const piece of pieces) {
    parts.push(piece);
    size += piece.length;
    if (size >= count) break;
  }
  return parts.length === 1 ? parts[0] : joinBytes(parts);
}

export async function* skipBytes(pieces: Pieces, count: number): AsyncIterable<Uint8Array> {
  for await (const piece of pieces) {
    if (count < piece.length) yield piece.subarray(count);
    count = Math.max(0, count - piece.length);
  }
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

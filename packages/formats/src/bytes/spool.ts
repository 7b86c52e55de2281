import type { FileHandle } from 'node:fs/promises';
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { inMemory, joinBytes, piecesBetween, type Pieces, type Seekable } from './bytes.js';

/** A longer stream goes to a temporary file. */
const HELD_BYTES = 32 << 20;

/** The file has no name once it is open, so nothing is left behind however the process ends. */
async function temporaryFile(): Promise<FileHandle> {
  const { open, rm } = await import('node:fs/promises');
  const { tmpdir } = await import('node:os');
  const path = `${tmpdir()}/autopipe-${crypto.randomUUID()}`;
  const file = await open(path, 'wx+', 0o600);
  await rm(path, { force: true });
  return file;
}

/** Keeps streams, which can be read only once, until it is closed. */
export class Spooler {
  readonly #files: FileHandle[] = [];
  readonly #signal: AbortSignal | undefined;

  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  async keep(stream: Pieces, name: string): Promise<Seekable> {
    const refuse = (error: unknown): never => {
      const message = `Cannot keep ${name} in a temporary file: ${messageOf(error)}. Set TMPDIR to a folder with room, or read from a file.`;
      throw new AutopipeError('io-failed', message, { file: name });
    };
    const held: Uint8Array[] = [];
    let size = 0;
    let file: FileHandle | undefined;
    for await (const piece of stream) {
      this.#signal?.throwIfAborted();
      // A copy, because a stream may fill the same buffer again.
      const bytes = file ? piece : Buffer.from(piece);
      held.push(bytes);
      size += bytes.length;
      if (size <= HELD_BYTES) continue;
      if (!file) this.#files.push((file = await temporaryFile().catch(refuse)));
      for (const part of held.splice(0)) await file.writeFile(part).catch(refuse);
    }
    const spooled = file;
    if (!spooled) return inMemory(joinBytes(held), name);
    const read = async (start: number, end: number): Promise<Uint8Array> => {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
      const { bytesRead } = await spooled.read(bytes, 0, bytes.length, start);
      return bytesRead === bytes.length ? bytes : refuse('it was cut short');
    };
    return { name, size, read, open: () => piecesBetween({ read }, 0, size) };
  }

  async close(): Promise<void> {
    await Promise.all(this.#files.splice(0).map((file) => file.close()));
  }
}

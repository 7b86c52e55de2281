import { Buffer } from 'node:buffer';
import type { Decoder } from './platform.js';

export { isAscii, isUtf8 } from 'node:buffer';

const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const utf8 = (bytes: Uint8Array): string => asBuffer(bytes).toString();

export const binaryText = (bytes: Uint8Array): string => asBuffer(bytes).toString('latin1');

export const bytesIn = (memory: ArrayBufferLike): Uint8Array => Buffer.from(memory);

/** Into shared memory, `set` moves a byte at a time. */
export function copyBytes(from: Uint8Array, to: Uint8Array, at: number): void {
  if (from.length > 0) asBuffer(to).fill(from, at, at + from.length);
}

export const fromBase64 = (text: string): Uint8Array<ArrayBuffer> => Buffer.from(text, 'base64');

/** iconv-lite knows more encodings than Node's `TextDecoder`, and has the East Asian ones right. */
export async function loadDecoders(): Promise<(encoding: string) => Decoder | undefined> {
  const { default: iconv } = await import('iconv-lite');
  return (encoding) => {
    if (!iconv.encodingExists(encoding)) return undefined;
    const decoder = iconv.getDecoder(encoding);
    return { write: (piece) => decoder.write(asBuffer(piece)), end: () => decoder.end() };
  };
}

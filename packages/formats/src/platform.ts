// `#platform` in a browser or a web worker. Node gets `platform-node.ts`, which has the same exports and is faster.

const lenient = new TextDecoder('utf-8', { ignoreBOM: true });
const strict = new TextDecoder('utf-8', { fatal: true });

/** Turns bytes into text, a piece at a time. A character may span two pieces. */
export interface Decoder {
  write(piece: Uint8Array): string;
  end(): string | undefined;
}

export const utf8 = (bytes: Uint8Array): string => lenient.decode(bytes);

/** One character for each byte, so that patterns can run on text of any encoding. */
export const binaryText = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');

export const isAscii = (bytes: Uint8Array): boolean => bytes.every((byte) => byte < 0x80);

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    strict.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** A memory's bytes, in the form that is quickest to search. */
export const bytesIn = (memory: ArrayBufferLike): Uint8Array => new Uint8Array(memory);

export const copyBytes = (from: Uint8Array, to: Uint8Array, at: number): void => to.set(from, at);

export const fromBase64 = (text: string): Uint8Array<ArrayBuffer> =>
  Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** Resolves to a function that gives an encoding's decoder, or `undefined` if there is no such encoding. */
export const loadDecoders = (): Promise<(encoding: string) => Decoder | undefined> =>
  Promise.resolve((encoding) => {
    try {
      const decoder = new TextDecoder(encoding);
      return { write: (piece) => decoder.decode(piece, { stream: true }), end: () => decoder.decode() };
    } catch {
      return undefined;
    }
  });

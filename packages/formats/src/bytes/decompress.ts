import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { CompressionCodec } from 'hyparquet';

/** Decompresses a block that says it holds `size` bytes, and never makes more. */
export type Decompress = (input: Uint8Array, size: number) => Uint8Array;

/** Snappy starts with its size. */
export function snappySize(block: Uint8Array): number {
  let size = 0;
  for (let at = 0; at === 0 || (at < 5 && block[at - 1] >= 0x80); at++) size += (block[at] & 0x7f) * 128 ** at;
  return size;
}

/** Where there is a `fetch`, zstddec loads its own code through it, and Node takes 50 ms to set that up. */
function withoutFetch<T>(start: () => T): T {
  const original = Object.getOwnPropertyDescriptor(globalThis, 'fetch');
  if (!original?.configurable) return start();
  Reflect.deleteProperty(globalThis, 'fetch');
  try {
    return start();
  } finally {
    Object.defineProperty(globalThis, 'fetch', original);
  }
}

/** Each loads its library when a file first needs it. Node's own are native, and check their checksums. */
const loaders: Record<Exclude<CompressionCodec, 'LZO'>, () => Decompress | Promise<Decompress>> = {
  UNCOMPRESSED: () => (input) => input,
  GZIP: () => (input, size) => gunzipSync(input, { maxOutputLength: size }),
  BROTLI: () => (input, size) => brotliDecompressSync(input, { maxOutputLength: size }),
  LZ4: async () => (await import('hyparquet-compressors')).decompressLz4,
  LZ4_RAW: async () => (await import('hyparquet-compressors')).decompressLz4Raw,
  async SNAPPY() {
    const uncompress = (await import('hysnappy')).snappyUncompressor();
    return (input, size) => (snappySize(input) === size ? uncompress(input, size) : new Uint8Array());
  },
  async ZSTD() {
    const decoder = new (await import('zstddec')).ZSTDDecoder();
    await withoutFetch(() => decoder.init());
    return (input, size) => decoder.decode(input, size);
  },
};

const loaded = new Map<string, Decompress>();

/** A codec by Parquet's name for it. */
export async function decompressor(codec: keyof typeof loaders): Promise<Decompress> {
  const decompress = loaded.get(codec) ?? (await loaders[codec]());
  loaded.set(codec, decompress);
  return (input, size) => {
    const output = size === 0 ? new Uint8Array() : decompress(input, size);
    if (output.length !== size) throw new Error('a block does not decompress to its stated size');
    return output;
  };
}

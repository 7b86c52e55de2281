import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as zstd } from 'fzstd';
import type { Compressors } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';

/** Parquet's codecs, each held to the size that the file declares. Node's own are native, and check their checksums. */
export const decompressors = {
  ...compressors,
  GZIP: (input, size) => gunzipSync(input, { maxOutputLength: Math.max(1, size) }),
  BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: Math.max(1, size) }),
  ZSTD: (input, size) => (size === 0 ? new Uint8Array() : zstd(input, new Uint8Array(size))),
} satisfies Compressors;

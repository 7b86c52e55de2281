import { decompress as zstd } from 'fzstd';
import { checkBlockSize } from '../bytes/limits.js';
import { decompressLz4Frames } from '../bytes/lz4.js';

/** Arrow's libraries give a codec only the compressed bytes. Their true size is in the eight bytes before them. */
function declaredSize({ buffer, byteOffset }: Uint8Array): number {
  const size = Number(new DataView(buffer).getBigUint64(byteOffset - 8, true));
  checkBlockSize(size, 'The Arrow data');
  return size;
}

export const decodeLz4 = (bytes: Uint8Array): Uint8Array => decompressLz4Frames(bytes, declaredSize(bytes));

export const decodeZstd = (bytes: Uint8Array): Uint8Array => zstd(bytes, new Uint8Array(declaredSize(bytes)));

import { decompress as zstd } from 'fzstd';
import { checkBlockSize } from '../bytes/limits.js';
import { decompressLz4Frames } from '../bytes/lz4.js';

/** Arrow's libraries give a codec only the compressed bytes. Their true size is in the eight bytes before them. */
function declaredSize({ buffer, byteOffset }: Uint8Array): number {
  const size = Number(new DataView(buffer).getBigUint64(byteOffset - 8, true));
  checkBlockSize(size, 'The Arrow data');
  return size;
}

/** Decoders by Arrow's `CompressionType`. */
export const codecs: readonly (readonly [type: number, decode: (bytes: Uint8Array) => Uint8Array])[] = [
  [0, (bytes) => decompressLz4Frames(bytes, declaredSize(bytes))],
  [1, (bytes) => zstd(bytes, new Uint8Array(declaredSize(bytes)))],
];

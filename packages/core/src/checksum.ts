// `#checksum` where there is no zlib. Node gets `checksum-node.ts`, which is many times as fast.
import library from 'crc-32';

export const crc32 = (bytes: Uint8Array): number => library.buf(bytes) >>> 0;

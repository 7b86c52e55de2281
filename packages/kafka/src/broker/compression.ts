import { AutopipeError } from '@autopipe/core';
import { compressionsAlgorithms } from '@platformatic/kafka';
import { decompress } from 'fzstd';
import type { Settings } from './settings.js';

/** The client takes zstd from Node, which has it only from 22.15. Before that, a decoder is supplied. */
export function prepareCompression({ compression }: Settings): void {
  const { zstd } = compressionsAlgorithms;
  if (zstd.available) return;
  if (compression === 'zstd') {
    const message =
      'Writing zstd needs Node 22.15 or later. Use lz4, or set compression.type=zstd on the output topic.';
    throw new AutopipeError('bad-param', message, { param: 'compression' });
  }
  Object.assign(zstd, {
    decompressSync(data: Buffer | { buffer: Buffer }): Buffer {
      const bytes = decompress(Buffer.isBuffer(data) ? data : data.buffer);
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    },
  });
}

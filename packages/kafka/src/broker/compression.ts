// Fills two gaps in the client's table of codecs: zstd before Node 22.15, and snappy as Java's producers frame it.
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { kafkaClient } from './client.js';
import { decompress } from 'fzstd';
import type { Settings } from './settings.js';

const { compressionsAlgorithms } = kafkaClient();

type Decoder = (bytes: Buffer) => Uint8Array;

const SNAPPY_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
/** The magic, then two versions. */
const SNAPPY_HEADER = 16;

/** Java's snappy is a header, then blocks that each follow their length. Other clients write one bare block. */
function unframing(decodeBlock: Decoder): Decoder {
  return (bytes) => {
    if (!bytes.subarray(0, SNAPPY_MAGIC.length).equals(SNAPPY_MAGIC)) return decodeBlock(bytes);
    const blocks: Uint8Array[] = [];
    for (let at = SNAPPY_HEADER; at < bytes.length;) {
      const end = at + 4 + bytes.readUInt32BE(at);
      blocks.push(decodeBlock(bytes.subarray(at + 4, end)));
      at = end;
    }
    return Buffer.concat(blocks);
  };
}

function install(name: 'snappy' | 'zstd', decode: Decoder): void {
  Object.assign(compressionsAlgorithms[name], {
    decompressSync(data: Buffer | { buffer: Buffer }): Buffer {
      try {
        const bytes = decode(Buffer.isBuffer(data) ? data : data.buffer);
        return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      } catch (error) {
        const message = `A batch of the input topic is not valid ${name} (${messageOf(error)}). Move the group's offset past it.`;
        throw new AutopipeError('damaged-file', message, {}, { cause: error });
      }
    },
  });
}

let installed = false;

export function prepareCompression({ compression }: Settings): void {
  const { snappy, zstd } = compressionsAlgorithms;
  if (compression === 'zstd' && !zstd.available) {
    const message =
      'Writing zstd needs Node 22.15 or later. Use lz4, or set compression.type=zstd on the output topic.';
    throw new AutopipeError('bad-param', message, { param: 'compression' });
  }
  if (installed) return;
  installed = true;
  install('snappy', unframing(snappy.decompressSync.bind(snappy)));
  if (!zstd.available) install('zstd', (bytes) => decompress(bytes));
}

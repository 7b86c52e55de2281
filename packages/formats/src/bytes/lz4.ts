// The LZ4 frame format, version 1.6. lz4js decodes the blocks; its own reader of frames misplaces their checksums.
import lz4 from 'lz4js';
import xxh32 from 'lz4js/xxh32.js';
import { viewOf } from './bytes.js';

const MAGIC = 0x184d2204;
const SKIPPABLE_MAGIC = 0x184d2a5;
const Flag = { dictionary: 1, contentChecksum: 4, contentSize: 8, blockChecksums: 16 } as const;
const UNCOMPRESSED = 2 ** 31;

/** The content of one or more frames, which must come to exactly `size` bytes. */
export function decompressLz4Frames(input: Uint8Array, size: number): Uint8Array {
  const view = viewOf(input);
  const output = new Uint8Array(size);
  let at = 0;
  let filled = 0;
  const word = (): number => view.getUint32((at += 4) - 4, true);
  const verify = (bytes: Uint8Array, start: number, end: number): void => {
    if (xxh32.hash(0, bytes, start, end - start) !== word()) throw new Error('LZ4 data fails its checksum');
  };
  // A writer may pad the last frame.
  while (at === 0 || filled < size) {
    const magic = word();
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      const length = word();
      at += length;
      continue;
    }
    const flags = view.getUint8(at);
    if (magic !== MAGIC || flags >> 6 !== 1 || flags & Flag.dictionary)
      throw new Error('an LZ4 frame has a bad header');
    const headerLength = flags & Flag.contentSize ? 10 : 2;
    if (((xxh32.hash(0, input, at, headerLength) >> 8) & 0xff) !== input[at + headerLength]) {
      throw new Error('an LZ4 header fails its checksum');
    }
    at += headerLength + 1;
    const frameStart = filled;
    for (let header = word(); header !== 0; header = word()) {
      const start = at;
      const length = header % UNCOMPRESSED;
      at += length;
      if (at > input.length) throw new Error('an LZ4 block is cut short');
      if (flags & Flag.blockChecksums) verify(input, start, start + length);
      if (header >= UNCOMPRESSED) {
        output.set(input.subarray(start, start + length), filled);
        filled += length;
      } else filled = lz4.decompressBlock(input, output, start, length, filled);
      if (!(filled <= size)) throw new Error('LZ4 data is longer than it says');
    }
    if (flags & Flag.contentChecksum) verify(output, frameStart, filled);
  }
  return output;
}

// The frames of a .zst file (RFC 8878, section 3.1). fzstd decodes their blocks, but checks no checksum and no size.
import { Decompress } from 'fzstd';
import xxhash from 'xxhash-wasm';
import { PIECE_BYTES, readingAhead, viewOf, type Seekable } from './bytes.js';
import { overLimit, unsupported } from './limits.js';

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const RUN_BLOCK = 1;
/** The decoder sets aside a frame's whole window. This is the `zstd` command's own limit. */
const MOST_WINDOW_BYTES = 2 ** 27;

/** Reads a frame's header, from the byte after its magic number. */
async function readHeader(take: (count: number) => Promise<Uint8Array>, file: string): Promise<boolean> {
  const [flags] = await take(1);
  const isOneSegment = (flags & 0x20) !== 0;
  const exponent = isOneSegment ? 0 : 10 + ((await take(1))[0] >> 3);
  const dictionary = await take([0, 1, 2, 4][flags & 3]);
  const sizeBytes = await take([Number(isOneSegment), 2, 4, 8][flags >> 6]);
  const window = isOneSegment ? sizeBytes.reduceRight((sum, byte) => 256 * sum + byte, 0) : 2 ** exponent;
  if (dictionary.some(Boolean)) throw unsupported(file, 'a zstd dictionary', 'Decompress it first.');
  if (window > MOST_WINDOW_BYTES) throw overLimit(file, 'a zstd window of more than 128 MB');
  return (flags & 4) !== 0;
}

export async function* unzstd(whole: Seekable): AsyncIterable<Uint8Array> {
  const hashes = await xxhash();
  const file = readingAhead(whole, PIECE_BYTES);
  let at = 0;
  const take = (count: number): Promise<Uint8Array> => {
    if (at + count > file.size) throw new Error('it is cut short');
    return file.read(at, (at += count));
  };
  const word = async (): Promise<number> => viewOf(await take(4)).getUint32(0, true);
  while (at < file.size) {
    let start = at;
    const magic = await word();
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      const length = await word();
      at += length;
      continue;
    }
    if (magic !== MAGIC) throw new Error('a frame has no signature');
    const hasChecksum = await readHeader(take, file.name);
    const hash = hashes.create64();
    const pieces: Uint8Array[] = [];
    const decoder = new Decompress((piece) => void pieces.push(piece));
    for (let isLast = false; !isLast; start = at) {
      const [low, middle, high] = await take(3);
      isLast = (low & 1) === 1;
      await take(((low >> 1) & 3) === RUN_BLOCK ? 1 : (low | (middle << 8) | (high << 16)) >> 3);
      const checksum = isLast && hasChecksum ? await word() : undefined;
      decoder.push(new Uint8Array(await file.read(start, at)), isLast);
      for (const piece of pieces) hash.update(piece);
      if (checksum !== undefined && checksum !== Number(BigInt.asUintN(32, hash.digest()))) {
        throw new Error('a frame fails its checksum');
      }
      yield* pieces.splice(0);
    }
  }
}

// A zip archive (PKWARE's APPNOTE, section 4.3), read in place by byte ranges, so that it may lie in any store.
import { crc32 } from 'node:zlib';
import { utf8 } from '#platform';
import { piecesBetween, viewOf, type Seekable } from './bytes.js';
import { inflate } from './deflate.js';
import { unsupported } from './limits.js';

export interface ZipEntry {
  readonly name: string;
  readonly size: number;
  /** Its bytes. They are checked against its size as they come, and against its checksum at the end. */
  open(): AsyncIterable<Uint8Array>;
}

const Signature = { entry: 0x02014b50, local: 0x04034b50, end: 0x06054b50, locator64: 0x07064b50 } as const;
const Size = { entry: 46, local: 30, end: 22, end64: 56, locator64: 20, comment: 0xffff } as const;
const STORED = 0;
const DEFLATED = 8;
/** Stands for a number that lies in the entry's Zip64 field. */
const TOO_LARGE = 0xffffffff;

async function readDirectory(file: Seekable): Promise<Uint8Array> {
  const tailStart = Math.max(0, file.size - Size.locator64 - Size.end - Size.comment);
  const tail = viewOf(await file.read(tailStart, file.size));
  let at = tail.byteLength - Size.end;
  while (at >= 0 && tail.getUint32(at, true) !== Signature.end) at--;
  if (at < 0) throw new Error('it has no directory, so it may have been cut short');
  let length = tail.getUint32(at + 12, true);
  let start = tail.getUint32(at + 16, true);
  if (at >= Size.locator64 && tail.getUint32(at - Size.locator64, true) === Signature.locator64) {
    const place = Number(tail.getBigUint64(at - 12, true));
    const end = viewOf(await file.read(place, place + Size.end64));
    length = Number(end.getBigUint64(40, true));
    start = Number(end.getBigUint64(48, true));
  }
  if (start + length > file.size) throw new Error('its directory lies outside it');
  return file.read(start, start + length);
}

/** Replaces those of an entry's numbers that did not fit in 32 bits. */
function widened(numbers: readonly number[], extra: DataView): number[] {
  let at = 0;
  while (at + 4 <= extra.byteLength && extra.getUint16(at, true) !== 1) at += 4 + extra.getUint16(at + 2, true);
  at -= 4;
  return numbers.map((number) => (number === TOO_LARGE ? Number(extra.getBigUint64((at += 8), true)) : number));
}

/** The files of an archive, without its folders. */
export async function zipEntries(file: Seekable): Promise<ZipEntry[]> {
  const directory = await readDirectory(file);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < directory.length;) {
    const header = viewOf(directory.subarray(at));
    if (header.getUint32(0, true) !== Signature.entry) throw new Error('its directory is broken');
    const nameEnd = at + Size.entry + header.getUint16(28, true);
    const extraEnd = nameEnd + header.getUint16(30, true);
    const name = utf8(directory.subarray(at + Size.entry, nameEnd)).replaceAll('\\', '/');
    const stated = [24, 20, 42].map((offset) => header.getUint32(offset, true));
    const [size, packedSize, place] = widened(stated, viewOf(directory.subarray(nameEnd, extraEnd)));
    at = extraEnd + header.getUint16(32, true);

    async function* open(): AsyncIterable<Uint8Array> {
      const method = header.getUint16(10, true);
      if (header.getUint16(8, true) & 1) throw unsupported(file.name, 'a password', 'Unpack it first.');
      if (method !== STORED && method !== DEFLATED) {
        throw unsupported(file.name, 'a compression other than Deflate', 'Unpack it first.');
      }
      const local = viewOf(await file.read(place, place + Size.local));
      const start = place + Size.local + local.getUint16(26, true) + local.getUint16(28, true);
      if (local.getUint32(0, true) !== Signature.local || start + packedSize > file.size) {
        throw new Error(`${name} is not where its directory says`);
      }
      const packed = piecesBetween(file, start, start + packedSize);
      let checksum = 0;
      let length = 0;
      for await (const piece of method === STORED ? packed : inflate(packed)) {
        checksum = crc32(piece, checksum);
        length += piece.length;
        if (length > size) break;
        yield piece;
      }
      if (length !== size || checksum !== header.getUint32(16, true)) throw new Error(`${name} fails its checksum`);
    }
    if (!name.endsWith('/')) entries.push({ name, size, open });
  }
  return entries;
}

// Delta and Iceberg store a deletion vector alike: the deleted rows' positions, as 64-bit Roaring bitmaps.
// The layouts are those of the Roaring format specification and of the Delta protocol's "Deletion Vector Format".
import { crc32 } from 'node:zlib';
import { viewOf, type Seekable } from '../bytes/bytes.js';

const PORTABLE_MAGIC = 1681511377;
const NATIVE_MAGIC = 1681511376;
const COOKIE_WITH_RUNS = 12347;
const COOKIE_WITHOUT_RUNS = 12346;
/** A container of more values than this is a bitset. */
const MOST_IN_ARRAY = 4096;
const CONTAINER_VALUES = 65_536;
/** With runs, fewer containers than this have no table of offsets. */
const FEWEST_WITH_OFFSETS = 4;

/** Visits the values of the 32-bit bitmap at `at`, each added to `base`. Returns where the bitmap ends. */
function readBitmap(view: DataView, at: number, base: number, visit: (position: number) => void): number {
  const short = (): number => view.getUint16((at += 2) - 2, true);
  const cookie = short();
  const hasRuns = cookie === COOKIE_WITH_RUNS;
  if (!hasRuns && cookie !== COOKIE_WITHOUT_RUNS) throw new Error('a deletion vector holds no bitmap');
  let count = short() + 1;
  const runFlags = at;
  if (hasRuns) at += Math.ceil(count / 8);
  else count = short() + CONTAINER_VALUES * short();
  const headers = at;
  at += (hasRuns && count < FEWEST_WITH_OFFSETS ? 4 : 8) * count;
  for (let container = 0; container < count; container++) {
    const first = base + CONTAINER_VALUES * view.getUint16(headers + 4 * container, true);
    const size = view.getUint16(headers + 4 * container + 2, true) + 1;
    if (hasRuns && view.getUint8(runFlags + (container >> 3)) & (1 << (container & 7))) {
      for (let runs = short(); runs > 0; runs--) {
        const start = first + short();
        const last = start + short();
        for (let position = start; position <= last; position++) visit(position);
      }
    } else if (size <= MOST_IN_ARRAY) {
      for (let left = size; left > 0; left--) visit(first + short());
    } else {
      for (let bit = 0; bit < CONTAINER_VALUES; bit++) {
        if (view.getUint8(at + (bit >> 3)) & (1 << (bit & 7))) visit(first + bit);
      }
      at += CONTAINER_VALUES / 8;
    }
  }
  return at;
}

/** Visits the positions of a vector that must hold `count` of them. */
export function readDeletionVector(bytes: Uint8Array, count: number, visit: (position: number) => void): void {
  const view = viewOf(bytes);
  let left = count;
  const counting = (position: number): void => {
    if (--left < 0) throw new Error('a deletion vector holds more rows than it says');
    visit(position);
  };
  const isPortable = view.getUint32(0, true) === PORTABLE_MAGIC;
  // Delta's first form is little-endian as Spark wrote it, and big-endian in the protocol's example.
  const isLittleEndian = view.getUint32(0) !== NATIVE_MAGIC;
  if (!isPortable && view.getUint32(0, isLittleEndian) !== NATIVE_MAGIC)
    throw new Error('a deletion vector has no signature');
  const bitmaps = view.getUint32(4, isLittleEndian);
  for (let bitmap = 0, at = isPortable ? 12 : 8; bitmap < bitmaps; bitmap++) {
    const high = isPortable ? view.getUint32(at, true) : bitmap;
    at = readBitmap(view, at + 4, high * 2 ** 32, counting);
  }
  if (left > 0) throw new Error('a deletion vector holds fewer rows than it says');
}

/** A vector that lies in a file, between its length and its checksum. */
export async function storedVector(file: Seekable, start: number, length: number): Promise<Uint8Array> {
  const framed = await file.read(start, start + length + 8);
  const bytes = framed.subarray(4, -4);
  const view = viewOf(framed);
  const isSound =
    framed.length === length + 8 && view.getUint32(0) === length && view.getUint32(4 + length) === crc32(bytes);
  if (!isSound) throw new Error('a deletion vector fails its checksum');
  return bytes;
}

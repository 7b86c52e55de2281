// Packs a typed array into few bytes, exactly. docs/reference/model-format.md describes the steps.
// Deflate alone gains little on numbers, so they are first put in a shape in which like bytes stand together.
import { deflate, inflate } from '#deflate';

export const arrayTypes = {
  float64: Float64Array,
  float32: Float32Array,
  int64: BigInt64Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int8: Int8Array,
  uint8: Uint8Array,
};

export type ArrayTypeName = keyof typeof arrayTypes;
export type NumberArray = InstanceType<(typeof arrayTypes)[ArrayTypeName]>;

/** The first byte of a packed array says which of these steps it took. */
const DIFFERENCES = 1;
const TABLE = 2;
/** Then come a byte with a bit for each plane that is stored, and the table's length in two bytes. */
const HEADER_BYTES = 4;
const MOST_TABLE_ENTRIES = 2 ** 16 - 1;
/** A table is tried if its entries are used this many times each, on average. */
const LEAST_USES = 1.5;

export const bytesOf = (array: ArrayBufferView): Uint8Array =>
  new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** The `byte`-th byte of each of the items at `places`. */
function planeOf(array: NumberArray, places: Int32Array, byte: number): Uint8Array {
  const bytes = bytesOf(array);
  const width = array.BYTES_PER_ELEMENT;
  const plane = new Uint8Array(places.length);
  for (let at = 0; at < plane.length; at++) plane[at] = bytes[places[at] * width + byte];
  return plane;
}

/** The places of the items that are not 0, a bitmap of them, and a bit for each byte of an item that any of them uses. */
function survey(array: NumberArray): { places: Int32Array; bitmap: Uint8Array; planes: number } {
  const bytes = bytesOf(array);
  const width = array.BYTES_PER_ELEMENT;
  const places = new Int32Array(array.length);
  const bitmap = new Uint8Array(Math.ceil(array.length / 8));
  let count = 0;
  let planes = 0;
  for (let place = 0; place < array.length; place++) {
    let used = 0;
    for (let byte = 0; byte < width; byte++) used |= Number(bytes[place * width + byte] !== 0) << byte;
    if (used === 0) continue;
    planes |= used;
    bitmap[place >>> 3] |= 1 << (place & 7);
    places[count++] = place;
  }
  return { places: places.subarray(0, count), bitmap, planes };
}

/** Where each distinct value first stands, and each item's entry among those. Absent if few values repeat. */
function tableOf(array: NumberArray, places: Int32Array): { firsts: Int32Array; entries: Uint16Array } | undefined {
  const most = Math.min(MOST_TABLE_ENTRIES, places.length / LEAST_USES);
  const known = new Map<number | bigint, number>();
  const firsts: number[] = [];
  const entries = new Uint16Array(places.length);
  for (let at = 0; at < places.length; at++) {
    let entry = known.get(array[places[at]]);
    if (entry === undefined) {
      entry = firsts.push(places[at]) - 1;
      if (firsts.length > most) return undefined;
      known.set(array[places[at]], entry);
    }
    entries[at] = entry;
  }
  return { firsts: Int32Array.from(firsts), entries };
}

const setBits = (byte: number): number[] => [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => (byte >> bit) & 1);

/** Each item less the one before, if the array is of 32-bit integers that never fall. */
function differencesOf(array: NumberArray): Int32Array<ArrayBuffer> | undefined {
  if (!(array instanceof Int32Array)) return undefined;
  const differences = array.slice();
  for (let at = 1; at < array.length; at++) {
    if (array[at] < array[at - 1]) return undefined;
    differences[at] -= array[at - 1];
  }
  return differences;
}

/** About how many bits the planes will take: their entropy, which is much quicker to find than their deflated size. */
function estimatedBits(planes: readonly Uint8Array[]): number {
  let bits = 0;
  for (const plane of planes) {
    const counts = new Int32Array(256);
    for (let at = 0; at < plane.length; at++) counts[plane[at]]++;
    for (const count of counts) if (count > 0) bits += count * Math.log2(plane.length / count);
  }
  return bits;
}

export function packArray(given: NumberArray): Uint8Array {
  const array = differencesOf(given) ?? given;
  const steps = array === given ? 0 : DIFFERENCES;
  const { places, bitmap, planes } = survey(array);
  const planesAt = (chosen: Int32Array): Uint8Array[] => setBits(planes).map((byte) => planeOf(array, chosen, byte));
  const packed = (header: number[], parts: Uint8Array[]): Uint8Array =>
    concat([Uint8Array.from(header), deflate(concat([bitmap, ...parts]))]);

  const direct = planesAt(places);
  const table = direct.length > 1 ? tableOf(array, places) : undefined;
  if (table) {
    const { firsts, entries } = table;
    const entryPlanes = [new Uint8Array(entries)];
    if (firsts.length > 256) entryPlanes.push(new Uint8Array(entries.map((entry) => entry >> 8)));
    const indirect = [...planesAt(firsts), ...entryPlanes];
    const header = [steps | TABLE, planes, firsts.length & 255, firsts.length >> 8];
    if (estimatedBits(indirect) < estimatedBits(direct)) return packed(header, indirect);
  }
  return packed([steps, planes, 0, 0], direct);
}

function placesIn(bitmap: Uint8Array, length: number): Int32Array {
  const places = new Int32Array(length + 1);
  let count = 0;
  for (let place = 0; place < length; place++) {
    places[count] = place;
    count += (bitmap[place >>> 3] >> (place & 7)) & 1;
  }
  return places.subarray(0, count);
}

/** Throws a plain error if the bytes are not those of such an array. */
export function unpackArray(packed: Uint8Array, type: ArrayTypeName, length: number): NumberArray {
  const array = new arrayTypes[type](length);
  const bytes = bytesOf(array);
  const width = array.BYTES_PER_ELEMENT;
  const [steps, planeBits, tableLow, tableHigh] = packed;
  const planes = setBits(planeBits);
  const tableLength = tableLow + 256 * tableHigh;
  const hasTable = (steps & TABLE) !== 0;
  const entryBytes = tableLength > 256 ? 2 : 1;
  const bitmapBytes = Math.ceil(length / 8);
  const sizeFor = (count: number): number =>
    bitmapBytes + (hasTable ? planes.length * tableLength + entryBytes * count : planes.length * count);

  // One byte more than can be right, so that a stream that is too long shows.
  const body = inflate(packed.subarray(HEADER_BYTES), sizeFor(length) + 1);
  const places = placesIn(body, length);
  const count = places.length;
  const isKnown = steps <= (DIFFERENCES | TABLE) && planeBits >> width === 0;
  if (!isKnown || body.length !== sizeFor(count)) throw new Error('an array cannot be unpacked');

  const stored = hasTable ? tableLength : count;
  const sources = new Int32Array(count);
  const entries = body.subarray(bitmapBytes + planes.length * stored);
  for (let at = 0; at < count; at++) {
    sources[at] = hasTable ? entries[at] | (entryBytes > 1 ? entries[count + at] << 8 : 0) : at;
    if (sources[at] >= stored) throw new Error('an array points outside its table');
  }
  planes.forEach((byte, order) => {
    const plane = body.subarray(bitmapBytes + order * stored);
    for (let at = 0; at < count; at++) bytes[places[at] * width + byte] = plane[sources[at]];
  });
  if (steps & DIFFERENCES && array instanceof Int32Array)
    for (let at = 1; at < length; at++) array[at] += array[at - 1];
  return array;
}

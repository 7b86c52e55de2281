// The model file. docs/reference/model-format.md describes it.
import { crc32 } from '#checksum';
import { AutopipeError, messageOf } from '../errors.js';
import { withLeastSizes } from './bare-counts.js';
import { arrayTypes, bytesOf, packArray, unpackArray, type ArrayTypeName, type NumberArray } from './codec-arrays.js';
import { modelDataSchema, type ModelData } from './data.js';

const FORMAT_VERSION = 2;
const MAGIC = 'AUTOPIPE ';

/** Packing a shorter array saves next to nothing. */
const LEAST_PACKED_BYTES = 256;
/** So that a small file cannot fill the memory, its arrays may hold no more than this many bytes in all. */
const mostArrayBytes = (bufferBytes: number): number => 2 ** 27 + 64 * bufferBytes;

const aligned = (offset: number): number => Math.ceil(offset / 8) * 8;
const checksum = (bytes: Uint8Array): string => crc32(bytes).toString(16).padStart(8, '0');

const mapValues = (object: object, convert: (value: unknown) => unknown): object =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value)]));

function unsavable(value: unknown): AutopipeError {
  const what = Object.prototype.toString.call(value).slice(8, -1);
  const message = `A model can hold only JSON values and typed arrays, but a stage's params or state hold a ${what}.`;
  return new AutopipeError('bad-stage', message);
}

/** Turns a value into plain JSON. What JSON cannot hold becomes an object with one key that starts with `$`. */
function toJson(value: unknown, store: (type: ArrayTypeName, array: NumberArray) => ArrayReference): unknown {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { $number: '-0' };
    return Number.isFinite(value) ? value : { $number: String(value) };
  }
  if (typeof value === 'bigint') return { $bigint: String(value) };
  if (typeof value === 'function' || typeof value === 'symbol') throw unsavable(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => toJson(item, store));
  const array = Object.entries(arrayTypes).find(([, type]) => value instanceof type);
  if (array) return { $array: store(array[0] as ArrayTypeName, value as NumberArray) };
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) throw unsavable(value);
  const object = mapValues(value, (item) => toJson(item, store));
  return Object.keys(object).some((key) => key.startsWith('$')) ? { $object: object } : object;
}

/** Format 1 differs from format 2 only in that it has no packed arrays. */
type ArrayReference = [name: ArrayTypeName, offset: number, length: number, packedBytes?: number];

/** Returns a function that copies an array out of the buffers, so that it is aligned and does not keep the file alive. */
function arrayReader(buffers: Uint8Array): (reference: ArrayReference) => ArrayBufferView {
  let unread = buffers.length;
  let room = mostArrayBytes(buffers.length);
  return ([name, offset, length, packedBytes]) => {
    if (!Object.hasOwn(arrayTypes, name)) throw new Error('an array has an unknown type');
    const size = length * arrayTypes[name].BYTES_PER_ELEMENT;
    const end = offset + (packedBytes ?? size);
    if (!(offset >= 0 && end >= offset && end <= buffers.length)) throw new Error('an array lies outside the file');
    // Otherwise a small file could fill the memory with copies of the same bytes.
    if ((unread -= end - offset) < 0) throw new Error('its arrays overlap');
    room -= size;
    if (!(size >= 0 && room >= 0)) throw new Error('its arrays are larger than a file of its size can hold');
    if (packedBytes !== undefined) return unpackArray(buffers.subarray(offset, end), name, length);
    return new arrayTypes[name](new Uint8Array(buffers.subarray(offset, end)).buffer);
  };
}

function fromJson(value: unknown, readArray: ReturnType<typeof arrayReader>): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => fromJson(item, readArray));
  if ('$number' in value) return Number(value.$number);
  if ('$bigint' in value) return BigInt(value.$bigint as string);
  if ('$array' in value) return readArray(value.$array as ArrayReference);
  return mapValues('$object' in value ? (value.$object as object) : value, (item) => fromJson(item, readArray));
}

const isNested = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Indented, but with each list of simple values on one line. */
function readableJson(value: unknown, indent = ''): string {
  if (!isNested(value)) return JSON.stringify(value ?? null);
  const inner = `${indent} `;
  const block = (lines: string[]): string =>
    lines.length === 0 ? '' : `\n${inner}${lines.join(`,\n${inner}`)}\n${indent}`;
  if (Array.isArray(value)) {
    const items = Array.from(value, (item) => readableJson(item, inner));
    return items.length === 0 || value.some(isNested) ? `[${block(items)}]` : `[ ${items.join(', ')} ]`;
  }
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${block(entries.map(([key, item]) => `${JSON.stringify(key)}: ${readableJson(item, inner)}`))}}`;
}

export function encodeModel(data: ModelData): Uint8Array {
  const offsets = new Map<Uint8Array, number>();
  let bufferBytes = 0;
  let arrayBytes = 0;
  const manifest = toJson(data, (type, array) => {
    const offset = bufferBytes;
    arrayBytes += array.byteLength;
    const packed = array.byteLength < LEAST_PACKED_BYTES ? undefined : packArray(array);
    const isPacked =
      packed !== undefined && packed.length < array.byteLength && arrayBytes <= mostArrayBytes(offset + packed.length);
    const stored = bytesOf(isPacked ? packed : array);
    offsets.set(stored, offset);
    bufferBytes = aligned(offset + stored.length);
    return isPacked ? [type, offset, array.length, packed.length] : [type, offset, array.length];
  });
  const encoder = new TextEncoder();
  const text = encoder.encode(`${readableJson(manifest)}\n`);
  const header = (sum: string): Uint8Array =>
    encoder.encode(`${MAGIC}${FORMAT_VERSION} ${text.length} ${bufferBytes} ${sum}\n`);
  const start = header('00000000').length;
  const bytes = new Uint8Array(start + text.length + bufferBytes);
  bytes.set(text, start);
  for (const [array, offset] of offsets) bytes.set(array, start + text.length + offset);
  bytes.set(header(checksum(bytes.subarray(start))));
  return bytes;
}

const damaged = (why: string): AutopipeError =>
  new AutopipeError(
    'damaged-model',
    `The model file is damaged: ${why}. Copy it again from its source, or train again.`,
  );

export function decodeModel(bytes: Uint8Array): ModelData {
  const decoder = new TextDecoder();
  const opening = decoder.decode(bytes.subarray(0, 80));
  if (!opening.startsWith(MAGIC)) {
    const message = `This is ${bytes.length === 0 ? 'an empty file, ' : ''}not an Autopipe model. \`autopipe train\` writes one.`;
    throw new AutopipeError('not-a-model', message);
  }
  const format = Number.parseInt(opening.slice(MAGIC.length));
  if (format > FORMAT_VERSION) {
    const message = `The model file has format ${format}, and this Autopipe reads up to ${FORMAT_VERSION}. Upgrade Autopipe.`;
    throw new AutopipeError('newer-model', message);
  }
  const header = /^AUTOPIPE [12] (\d+) (\d+) ([0-9a-f]{8})\n/.exec(opening);
  if (!header) throw damaged('its first line cannot be read');
  const body = bytes.subarray(header[0].length);
  const textBytes = Number(header[1]);
  const bufferBytes = Number(header[2]);
  if (body.length < textBytes + bufferBytes) throw damaged('it is cut short');
  if (body.length > textBytes + bufferBytes || checksum(body) !== header[3])
    throw damaged('its checksum does not match');
  let data: unknown;
  try {
    data = fromJson(JSON.parse(decoder.decode(body.subarray(0, textBytes))), arrayReader(body.subarray(textBytes)));
  } catch (error) {
    throw damaged(messageOf(error));
  }
  const issue = modelDataSchema.safeParse(data, { jitless: true }).error?.issues[0];
  if (issue) throw damaged(`${issue.path.join('.')} is not valid`);
  return format === 1 ? withLeastSizes(data as ModelData) : (data as ModelData);
}

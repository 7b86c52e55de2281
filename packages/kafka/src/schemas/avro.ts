// Avro's binary form, by avsc, and its values as the scorer reads them.
import { AutopipeError, type Row } from '@autopipe/core';
import { messageOf, MS_PER_DAY } from '@autopipe/core/internal';
import avsc from 'avsc';
import {
  extractNames,
  inlineNames,
  isUnion,
  type AvroDefinition,
  type AvroField,
  type AvroType,
  type NamedTypes,
} from './avro-schema.js';

/** avsc's own longs are doubles, and refuse what does not fit one. */
const exactLong = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer(value: bigint) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64LE(value);
    return bytes;
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

/** The part of avsc's reader that a list needs. */
interface Tap {
  readonly buf: Buffer;
  readonly pos: number;
  readLong(): number;
  readString(): string;
}

interface Readable {
  _read(tap: Tap): unknown;
}

/** avsc believes a block's length, so one damaged byte would make it fill all memory. */
function readBlocks(tap: Tap, readItem: () => void): void {
  for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
    // A negative count is followed by the block's size in bytes.
    if (count < 0) tap.readLong();
    if (!(Math.abs(count) <= tap.buf.length - tap.pos)) throw new Error('a list is longer than the message');
    for (let at = Math.abs(count); at > 0; at--) readItem();
  }
}

class BoundedArray extends avsc.types.ArrayType implements Readable {
  _read(tap: Tap): unknown[] {
    const items: unknown[] = [];
    readBlocks(tap, () => items.push((this.itemsType as unknown as Readable)._read(tap)));
    return items;
  }
}

class BoundedMap extends avsc.types.MapType implements Readable {
  _read(tap: Tap): object {
    const entries: [string, unknown][] = [];
    readBlocks(tap, () => entries.push([tap.readString(), (this.valuesType as Readable)._read(tap)]));
    return Object.fromEntries(entries);
  }
}

/** Its unions are wrapped in an object whose key names the branch, so that a value is written back as it was read. */
export function binaryType(schema: AvroType): avsc.Type {
  return avsc.Type.forSchema(schema as avsc.Schema, {
    wrapUnions: true,
    omitRecordMethods: true,
    typeHook(given, options) {
      const kind = typeof given === 'string' ? given : (given as AvroDefinition).type;
      if (kind === 'long') return exactLong;
      if (kind === 'array') return new BoundedArray(given, options);
      return kind === 'map' ? new BoundedMap(given, options) : undefined;
    },
  });
}

const exactly = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

/** ISO 8601 in UTC, for a count of 10^-digits seconds since 1970. */
function instant(count: bigint, digits: number): string {
  const unit = 10n ** BigInt(digits);
  const fraction = ((count % unit) + unit) % unit;
  const seconds = new Date(1000 * Number((count - fraction) / unit)).toISOString().slice(0, -'.000Z'.length);
  return `${seconds}${fraction === 0n ? '' : `.${String(fraction).padStart(digits, '0')}`}Z`;
}

function decimal(bytes: Buffer, scale: number): number | bigint {
  const unscaled = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
  return scale === 0 ? exactly(unscaled) : Number(`${String(unscaled)}e-${scale}`);
}

const fractionDigits: Partial<Record<string, number>> = { millis: 3, micros: 6, nanos: 9 };

/** A value of a primitive or fixed type. */
function plainScalar(value: unknown, { logicalType = '', scale = 0 }: Partial<AvroDefinition>): unknown {
  if (Buffer.isBuffer(value)) return logicalType === 'decimal' ? decimal(value, scale) : value.toString('base64');
  if (typeof value !== 'number' && typeof value !== 'bigint') return value;
  if (logicalType === 'date') return new Date(Number(value) * MS_PER_DAY).toISOString().split('T')[0];
  const [, kind, unit = ''] = /^(?:local-)?(timestamp|time)-(\w+)$/.exec(logicalType) ?? [];
  const digits = fractionDigits[unit];
  if (digits === undefined) return typeof value === 'bigint' ? exactly(value) : value;
  const text = instant(BigInt(value), digits);
  return kind === 'time' ? text.slice('1970-01-01T'.length, -1) : text;
}

function plainValue(value: unknown, type: AvroType, named: NamedTypes): unknown {
  if (value === null) return null;
  if (isUnion(type)) {
    const [[branch, inner]] = Object.entries(value as Row);
    const chosen = type.find((one) => (typeof one === 'string' ? one : (one as AvroDefinition).type) === branch);
    return plainValue(inner, chosen ?? branch, named);
  }
  const definition = typeof type === 'string' ? named.get(type) : type;
  const { fields, items, values } = definition ?? {};
  const members = value as Row;
  if (fields) {
    return Object.fromEntries(fields.map((field) => [field.name, plainValue(members[field.name], field.type, named)]));
  }
  if (items) return (value as unknown[]).map((item) => plainValue(item, items, named));
  if (values) {
    return Object.fromEntries(Object.keys(members).map((key) => [key, plainValue(members[key], values, named)]));
  }
  return plainScalar(value, definition ?? {});
}

/** Reads the messages of one schema. */
export class AvroReader {
  readonly named: NamedTypes = new Map();
  /** The record's fields, by name. */
  readonly fields: ReadonlyMap<string, AvroField>;
  readonly #root: AvroType;
  readonly #type: avsc.Type;

  /** `referred` are the schemas whose types this one uses. */
  constructor(schema: string, referred: readonly string[] = []) {
    for (const text of referred) extractNames(JSON.parse(text) as AvroType, this.named);
    this.#root = extractNames(JSON.parse(schema) as AvroType, this.named);
    this.#type = binaryType(inlineNames(this.#root, this.named));
    const record = typeof this.#root === 'string' ? this.named.get(this.#root) : undefined;
    this.fields = new Map(record?.fields?.map((field) => [field.name, field]));
  }

  /** `row` has dates as ISO text and decimals as numbers. `stored` has the values as avsc writes them. */
  read(content: Buffer): { row: unknown; stored: Row } {
    try {
      const stored = this.#type.fromBuffer(content) as Row;
      return { row: plainValue(stored, this.#root, this.named), stored };
    } catch (error) {
      throw new AutopipeError('bad-avro', `The record does not fit its Avro schema: ${messageOf(error)}.`);
    }
  }
}

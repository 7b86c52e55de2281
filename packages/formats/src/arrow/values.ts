import { intervalSeconds, MS_PER_DAY } from '@autopipe/core/internal';
import { Binary, BinaryView, DataType, IntervalUnit, LargeBinary, Vector, type Data, type Field } from 'apache-arrow';
import { utf8 } from '#platform';
import { checkNesting } from '../bytes/limits.js';
import { UINT64, type Shape } from '../typed/shape.js';
import {
  arrowDuration,
  extensionPeriod,
  INTERVAL,
  monthsInterval,
  nanosToSeconds,
  type TimeCount,
} from '../typed/time.js';
import { UnreadableType } from '../typed/unreadable.js';
import { decimalDecoder, floorDivide, mapFrom, timeText, toNested, uuidText } from '../typed/values.js';

type Getter = (row: number) => unknown;

/** An Arrow type's shape, and how to get stored values out of its data. */
export interface Decoding {
  readonly shape: Shape;
  getter(data: Data): Getter;
}

export interface DecodingContext {
  readonly file: string;
  readonly onRoundedTime?: () => void;
}

/** Gives `null` for a gap. */
export function storedGetter(decoding: Decoding, data: Data): Getter {
  const get = decoding.getter(data);
  return (row) => {
    if (!(row >= 0 && row < data.length)) throw new Error('an offset points outside the data');
    return data.getValid(row) ? get(row) : null;
  };
}

function nestedGetter(decoding: Decoding, data: Data): Getter {
  const get = storedGetter(decoding, data);
  return (row) => toNested(decoding.shape, get(row));
}

const fromBuffer = (shape: Shape, map: (value: never) => unknown): Decoding => ({
  shape,
  getter: (data) => (row) => map((data.values as ArrayLike<never>)[row]),
});

const fromVector = (shape: Shape, map: (value: never) => unknown = (value) => value): Decoding => ({
  shape,
  getter(data) {
    const vector = new Vector([data]);
    return (row) => map(vector.get(row) as never);
  },
});

/** Read as bytes, because Arrow's own decoder drops a byte-order mark at the start of a value. */
const text = (asBytes: DataType): Decoding => ({
  shape: { kind: 'string' },
  getter: (data) => fromVector({ kind: 'string' }, utf8).getter(data.clone(asBytes)),
});

const fromCounts = ({ shape, decode }: TimeCount): Decoding => fromBuffer(shape, decode);

function interval(unit: IntervalUnit): Decoding {
  if (unit === IntervalUnit.YEAR_MONTH) return fromCounts(monthsInterval);
  const getter = (data: Data): Getter => {
    const words = data.values as Int32Array;
    if (unit === IntervalUnit.DAY_TIME) return (row) => intervalSeconds(0, words[2 * row], words[2 * row + 1] / 1000);
    return (row) => {
      const nanos = (BigInt(words[4 * row + 3]) << 32n) + BigInt(words[4 * row + 2] >>> 0);
      return intervalSeconds(words[4 * row], words[4 * row + 1], nanosToSeconds(nanos));
    };
  };
  return { shape: INTERVAL, getter };
}

function scalar(type: DataType, context: DecodingContext): Decoding {
  if (DataType.isNull(type)) return { shape: { kind: 'null' }, getter: () => () => null };
  if (DataType.isBool(type)) return fromVector({ kind: 'boolean' });
  if (DataType.isFloat(type)) return fromVector({ kind: 'double' });
  if (DataType.isUtf8(type)) return text(new Binary());
  if (DataType.isLargeUtf8(type)) return text(new LargeBinary());
  if (DataType.isUtf8View(type)) return text(new BinaryView());
  if (
    DataType.isBinary(type) ||
    DataType.isLargeBinary(type) ||
    DataType.isBinaryView(type) ||
    DataType.isFixedSizeBinary(type)
  ) {
    return fromVector({ kind: 'bytes' }, (bytes: Uint8Array) => new Uint8Array(bytes));
  }
  if (DataType.isInt(type)) {
    if (type.bitWidth > 64) throw new UnreadableType(`Int${type.bitWidth}`);
    if (type.bitWidth === 64 && !type.isSigned) return fromBuffer(UINT64, String);
    const isNarrow = type.bitWidth < 32 || (type.bitWidth === 32 && type.isSigned);
    return isNarrow ? fromBuffer({ kind: 'int32' }, Number) : fromBuffer({ kind: 'int64' }, BigInt);
  }
  if (DataType.isDuration(type)) return fromCounts(arrowDuration(type.unit));
  if (DataType.isInterval(type)) return interval(type.unit);
  if (DataType.isDate(type)) return fromVector({ kind: 'date' }, (ms: number) => Math.floor(ms / MS_PER_DAY));
  if (DataType.isTime(type))
    return fromBuffer({ kind: 'string' }, (count: bigint | number) => timeText(BigInt(count), 3 * type.unit));
  if (DataType.isTimestamp(type)) {
    const factor = [1_000_000n, 1000n, 1n].at(type.unit);
    return fromBuffer({ kind: 'timestamp' }, (count: bigint) => {
      if (!factor && count % 1000n !== 0n) context.onRoundedTime?.();
      return factor ? count * factor : floorDivide(count, 1000n);
    });
  }
  if (!DataType.isDecimal(type) || Math.abs(type.scale) > 1000 || type.bitWidth > 256) {
    throw new UnreadableType(DataType.isUnion(type) ? 'Union' : type[Symbol.toStringTag]);
  }
  const shape = { kind: 'decimal', precision: type.precision, scale: type.scale } as const;
  const decode = decimalDecoder(shape);
  const words = type.bitWidth / 32;
  const unscaled = (values: Uint32Array, row: number): bigint =>
    values.subarray(row * words, (row + 1) * words).reduceRight((sum, word) => (sum << 32n) | BigInt(word), 0n);
  return {
    shape,
    getter: (data) => (row) => decode(BigInt.asIntN(type.bitWidth, unscaled(data.values as Uint32Array, row))),
  };
}

function itemsAt(data: Data, row: number, get: Getter): unknown[] {
  const bound = (at: number): number =>
    DataType.isFixedSizeList(data.type)
      ? at * data.type.listSize
      : Number((data.valueOffsets as Int32Array | BigInt64Array)[at]);
  const items = [];
  for (let at = bound(row), end = bound(row + 1); at < end; at++) items.push(get(at));
  return items;
}

/** A field's metadata may name an extension type, which gives its values another meaning. */
export function fieldDecoding(field: Field, context: DecodingContext, depth = 0): Decoding {
  const type = field.type as DataType;
  const period = DataType.isInt(type) ? extensionPeriod(field.metadata) : undefined;
  if (period) return fromCounts(period);
  const isUuid = DataType.isFixedSizeBinary(type) && field.metadata.get('ARROW:extension:name') === 'arrow.uuid';
  return isUuid ? fromVector({ kind: 'string' }, uuidText) : decodingOf(type, context, depth);
}

function decodingOf(type: DataType, context: DecodingContext, depth: number): Decoding {
  checkNesting(depth, context.file);
  const inner = (field: Field): Decoding => fieldDecoding(field, context, depth + 1);
  if (DataType.isDictionary(type)) {
    const entry = decodingOf(type.dictionary as DataType, context, depth + 1);
    const getter = (data: Data): Getter => {
      const entries = (data.dictionary?.data ?? []).flatMap((chunk) => {
        const get = storedGetter(entry, chunk as Data);
        return Array.from({ length: chunk.length }, (_, row) => get(row));
      });
      return (row) => {
        const value = entries[Number((data.values as Int32Array | BigInt64Array)[row])];
        if (value === undefined) throw new Error('a value is not in its dictionary');
        return value;
      };
    };
    return { shape: entry.shape, getter };
  }
  if (DataType.isMap(type)) {
    const [key, value] = type.children[0].type.children.map(inner);
    const getter = (data: Data): Getter => {
      const [keys, values] = [key, value].map((part, at) => nestedGetter(part, data.children[0].children[at]));
      return (row) => mapFrom(key.shape, itemsAt(data, row, (at) => [keys(at), values(at)]) as [unknown, unknown][]);
    };
    return { shape: { kind: 'map', key: key.shape, value: value.shape }, getter };
  }
  if (DataType.isStruct(type)) {
    const members = type.children.map(inner);
    const fields = type.children.map(({ name }, at) => ({ name, shape: members[at].shape }));
    const getter = (data: Data): Getter => {
      const getters = members.map((member, at) => nestedGetter(member, data.children[at]));
      return (row) => Object.fromEntries(fields.map(({ name }, at) => [name, getters[at](row)]));
    };
    return { shape: { kind: 'struct', fields }, getter };
  }
  if (!DataType.isList(type) && !DataType.isLargeList(type) && !DataType.isFixedSizeList(type))
    return scalar(type, context);
  const item = inner(type.children[0]);
  const getter = (data: Data): Getter => {
    const get = nestedGetter(item, data.children[0]);
    return (row) => itemsAt(data, row, get);
  };
  return { shape: { kind: 'list', item: item.shape }, getter };
}

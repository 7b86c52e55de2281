import { intervalSeconds } from '@autopipe/core/internal';
import type { SchemaElement } from 'hyparquet';
import { parseFloat16 } from 'hyparquet/src/convert.js';
import { utf8 } from '#platform';
import { viewOf } from '../bytes/bytes.js';
import { UINT64, type DecimalShape, type Shape } from '../typed/shape.js';
import { INTERVAL, type TimeCount } from '../typed/time.js';
import { decimalDecoder, floorDivide, signedInteger, timeText, uuidText } from '../typed/values.js';

/** What a physical value means. Without `decode`, it is in its stored form already. */
export interface LeafType {
  readonly shape: Shape;
  readonly decode?: (value: never) => unknown;
}

export interface LeafContext {
  /** Whether the writer is one that marks all its text as text. */
  readonly declaresText: boolean;
  /** What each of the column's leaves counts, by its writer's own schema. */
  readonly counts?: readonly (TimeCount | undefined)[];
  onRoundedTime(): void;
}

const JULIAN_DAY_OF_1970 = 2_440_588n;
const DECIMALS = { MILLIS: 3, MICROS: 6, NANOS: 9 } as const;

function decimal(shape: DecimalShape): LeafType {
  if (!(shape.precision > 0 && shape.precision <= 1000 && Math.abs(shape.scale) <= 1000)) {
    throw new Error('a decimal has an impossible precision');
  }
  const decode = decimalDecoder(shape);
  const unscaled = (value: number | bigint | Uint8Array): bigint =>
    typeof value === 'object' ? signedInteger(value) : BigInt(value);
  return { shape, decode: (value) => decode(unscaled(value)) };
}

function timestamp(unit: keyof typeof DECIMALS | 'INT96', context: LeafContext): LeafType {
  const fromNanos = (nanos: bigint): bigint => {
    if (nanos % 1000n !== 0n) context.onRoundedTime();
    return floorDivide(nanos, 1000n);
  };
  // Spark's arithmetic wraps around for the last years that it can hold, so ours must too.
  const fromJulian = (bytes: Uint8Array): bigint => {
    const view = viewOf(bytes);
    const days = BigInt(view.getInt32(8, true)) - JULIAN_DAY_OF_1970;
    return BigInt.asIntN(64, days * 86_400_000_000n + fromNanos(view.getBigInt64(0, true)));
  };
  const decoders = { MILLIS: (ms: bigint) => ms * 1000n, MICROS: undefined, NANOS: fromNanos, INT96: fromJulian };
  return { shape: { kind: 'timestamp' }, decode: decoders[unit] };
}

const text = (decode: (value: never) => string): LeafType => ({ shape: { kind: 'string' }, decode });
const time = (unit: keyof typeof DECIMALS): LeafType =>
  text((count: bigint | number) => timeText(BigInt(count), DECIMALS[unit]));

function unsigned(type: SchemaElement['type']): LeafType {
  if (type === 'INT32') return { shape: { kind: 'int64' }, decode: (value: number) => BigInt(value >>> 0) };
  return { shape: UINT64, decode: (value: bigint) => String(BigInt.asUintN(64, value)) };
}

/** Months, days and milliseconds. */
function interval(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  return intervalSeconds(view.getInt32(0, true), view.getInt32(4, true), view.getUint32(8, true) / 1000);
}

/** `place` is the leaf's number among those of its column. */
export function leafType(element: SchemaElement, context: LeafContext, place: number): LeafType {
  const { type, converted_type: converted, logical_type: logical } = element;
  const isBytes = type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY';
  const is = (...names: string[]): boolean => names.includes(converted ?? '') || names.includes(logical?.type ?? '');
  if (is('NULL')) return { shape: { kind: 'null' }, decode: () => null };
  const count = context.counts?.[place];
  if (count && (type === 'INT64' || type === 'INT32') && !is('DATE', 'TIMESTAMP', 'DECIMAL')) return count;
  if (isBytes && is('INTERVAL')) return { shape: INTERVAL, decode: interval };
  if (is('DECIMAL')) {
    const { precision = 0, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return decimal({ kind: 'decimal', precision, scale });
  }
  if (type === 'INT96') return timestamp('INT96', context);
  if (logical?.type === 'TIMESTAMP') return timestamp(logical.unit, context);
  if (is('TIMESTAMP_MILLIS', 'TIMESTAMP_MICROS'))
    return timestamp(is('TIMESTAMP_MILLIS') ? 'MILLIS' : 'MICROS', context);
  if (logical?.type === 'TIME') return time(logical.unit);
  if (is('TIME_MILLIS', 'TIME_MICROS')) return time(is('TIME_MILLIS') ? 'MILLIS' : 'MICROS');
  if (is('DATE')) return { shape: { kind: 'date' } };
  if (is('UINT_32', 'UINT_64') || (logical?.type === 'INTEGER' && !logical.isSigned && logical.bitWidth >= 32)) {
    return unsigned(type);
  }
  if (isBytes && is('UTF8', 'STRING', 'ENUM', 'JSON')) return text(utf8);
  if (isBytes && is('UUID')) return text(uuidText);
  if (isBytes && is('FLOAT16')) return { shape: { kind: 'double' }, decode: parseFloat16 };
  if (isBytes) {
    const maybeText = type === 'BYTE_ARRAY' && !converted && !logical && !context.declaresText;
    // A copy, so that one value does not keep its whole page in memory.
    return { shape: { kind: 'bytes', maybeText }, decode: (bytes: Uint8Array) => new Uint8Array(bytes) };
  }
  if (!type) throw new Error(`the field ${element.name} has no type`);
  const kinds = { BOOLEAN: 'boolean', INT32: 'int32', INT64: 'int64', FLOAT: 'double', DOUBLE: 'double' } as const;
  return { shape: { kind: kinds[type] } };
}

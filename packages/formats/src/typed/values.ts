import type { Column } from '@autopipe/core';
import {
  blankColumn,
  formatDate,
  formatTimestamp,
  isValid,
  MS_PER_DAY,
  setValid,
  stringColumn,
  textAt,
  withoutIdleValidity,
} from '@autopipe/core/internal';
import { columnType, withShape, type DecimalShape, type Shape } from './shape.js';

// A value has two forms. "Stored" is what a column's array holds: days for a date, microseconds for a timestamp.
// "Nested" is what stands inside a list, map or struct (see `Shape`). Only dates and timestamps differ.

export const floorDivide = (value: bigint, by: bigint): bigint => (value - (((value % by) + by) % by)) / by;

/** A big-endian two's-complement integer. */
export function signedInteger(bytes: Uint8Array): bigint {
  const hex = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
  return hex === '' ? 0n : BigInt.asIntN(8 * bytes.length, BigInt(`0x${hex}`));
}

export function uuidText(bytes: Uint8Array): string {
  const hex = Buffer.from(bytes).toString('hex');
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/** A time of day from a count of units that have `digits` decimals of a second. */
export function timeText(count: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const clock = new Date(Number(count / perSecond) * 1000).toISOString().slice(11, 19);
  const fraction = count % perSecond;
  return fraction === 0n ? clock : `${clock}.${String(fraction).padStart(digits, '0')}`;
}

function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Turns a decimal's unscaled integer into its value. */
export function decimalDecoder(shape: DecimalShape): (unscaled: bigint) => unknown {
  const type = columnType(shape);
  if (type === 'int64') return (unscaled) => unscaled;
  // Both numbers are exact doubles, so the quotient is the double nearest to the decimal.
  const divisor = Number(`1e${shape.scale}`);
  if (type === 'double' && shape.scale >= 0 && shape.scale <= 22) return (unscaled) => Number(unscaled) / divisor;
  return (unscaled) => (type === 'double' ? Number : String)(decimalText(unscaled, shape.scale));
}

/** The reverse of `decimalDecoder`. It also takes text with an exponent, as Java writes small decimals. */
export function unscaledDecimal(value: unknown, scale: number): bigint {
  const match = /^([+-]?\d+)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(String(value));
  if (!match) throw new Error(`${String(value)} is not a decimal`);
  const [, whole, fraction = '', exponent = '0'] = match;
  const digits = BigInt(whole + fraction);
  const shift = scale - fraction.length + Number(exponent);
  return shift >= 0 ? digits * 10n ** BigInt(shift) : digits / 10n ** BigInt(-shift);
}

/** Microseconds from an ISO date or timestamp, in UTC unless it has an offset. */
function isoMicros(text: string): bigint {
  const match = /^([+-]?\d+-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d)(?:\.(\d+))?)?(Z|[+-]\d\d:\d\d)?$/.exec(text);
  const [, date = '', time = '00:00:00', fraction = '', offset = 'Z'] = match ?? [];
  const milliseconds = Date.parse(`${date}T${time}${offset}`);
  if (Number.isNaN(milliseconds)) throw new Error(`${text} is not a date`);
  return BigInt(milliseconds) * 1000n + BigInt(fraction.padEnd(6, '0').slice(0, 6));
}

export function toNested(shape: Shape, stored: unknown): unknown {
  if (stored === null) return null;
  if (shape.kind === 'date') return formatDate(stored as number);
  return shape.kind === 'timestamp' ? formatTimestamp(stored as bigint) : stored;
}

export function toStored(shape: Shape, nested: unknown): unknown {
  if (nested === null || (shape.kind !== 'date' && shape.kind !== 'timestamp')) return nested;
  const micros = nested instanceof Date ? BigInt(nested.getTime()) * 1000n : isoMicros(nested as string);
  return shape.kind === 'timestamp' ? micros : Number(floorDivide(micros, BigInt(MS_PER_DAY) * 1000n));
}

/** The nested form of a value that a table's metadata gives as text. */
export function fromText(shape: Shape, text: string): unknown {
  switch (shape.kind) {
    case 'boolean':
      return text.toLowerCase() === 'true';
    case 'int32':
      return Number(BigInt(text));
    case 'int64':
      return BigInt(text);
    case 'double':
      return Number(text.replace(/^(-?)inf$/i, '$1Infinity'));
    case 'decimal':
      return decimalDecoder(shape)(unscaledDecimal(text, shape.scale));
    default:
      return text;
  }
}

export type MapShape = Extract<Shape, { kind: 'map' }>;
export type Entry = readonly [key: unknown, value: unknown];

export const mapFrom = (key: Shape, entries: readonly Entry[]): unknown =>
  key.kind === 'string'
    ? Object.fromEntries(entries as [string, unknown][])
    : entries.map(([key, value]) => ({ key, value }));

export const entriesOf = (map: unknown): Entry[] =>
  Array.isArray(map)
    ? map.map(({ key, value }: { key: unknown; value: unknown }) => [key, value])
    : Object.entries(map as object);

export const memberOf = (struct: unknown, name: string): unknown =>
  Object.hasOwn(struct as object, name) ? ((struct as Record<string, unknown>)[name] ?? null) : null;

/** A column from values in their stored form, with `null` for gaps. */
export function storedColumn(shape: Shape, stored: readonly unknown[]): Column {
  const type = columnType(shape);
  if (type === 'string') return stringColumn(stored as (string | null)[]);
  const column = blankColumn(type, stored.length) as Column & { values: unknown[]; validity: Uint8Array };
  for (let row = 0; row < stored.length; row++) {
    if (stored[row] !== null) column.values[row] = stored[row];
    else {
      setValid(column.validity, row, false);
      if (type === 'double') column.values[row] = NaN;
    }
  }
  return withShape(withoutIdleValidity(column), shape);
}

/** The reverse of `storedColumn`. */
export function storedValues(column: Exclude<Column, { type: 'vector' }>): unknown[] {
  const stored = new Array<unknown>(column.length);
  const { validity } = column;
  for (let row = 0; row < column.length; row++) {
    if (!isValid(validity, row)) stored[row] = null;
    else if (column.type === 'string') stored[row] = column.dictionary[column.values[row]];
    else stored[row] = column.type === 'boolean' ? column.values[row] !== 0 : column.values[row];
  }
  return stored;
}

/** A nested value that is no list, map or struct, in the physical form that Parquet and Arrow both write. */
export function toPhysical(shape: Shape, nested: unknown): unknown {
  if (nested === null || nested === undefined) return null;
  if (shape.kind === 'int64') return BigInt(nested as bigint | number);
  if (shape.kind === 'decimal') return unscaledDecimal(nested, shape.scale);
  if (shape.kind !== 'mixed') return toStored(shape, nested);
  return textAt({ type: 'opaque', length: 1, validity: null, values: [nested] }, 0);
}

import type { Column, DataType } from '../frame/column.js';
import { setValid } from '../frame/validity.js';
import { daysOf, isMissingMarker, parseInstant, plainDigits } from './parse.js';
import type { Spelling } from './spelling.js';

export type CellOutcome = 'value' | 'missing' | 'unparsed';

/** Stores one JavaScript value, or text in the column's spelling, in a row. What does not fit is stored as a gap. */
export type CellWriter = (row: number, value: unknown) => CellOutcome;

/** A value in its column's storage form; `null` for a gap; `undefined` if it does not fit. */
type Stored = number | bigint | null | undefined;

function toNumber(value: unknown, spelling: Spelling): number | undefined {
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(value);
  const digits = typeof value === 'string' ? plainDigits(value, spelling) : undefined;
  return digits === undefined ? undefined : Number(digits);
}

function toMicros(value: unknown): bigint | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : BigInt(value.getTime()) * 1000n;
  return typeof value === 'string' ? parseInstant(value) : undefined;
}

function toStored(type: DataType, given: unknown, spelling: Spelling): Stored {
  const value = typeof given === 'string' ? given.trim() : given;
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' && isMissingMarker(value, spelling)) return null;
  if (type === 'double') return toNumber(value, spelling);
  if (type === 'boolean') {
    const text = typeof value === 'string' ? value.toLowerCase() : value;
    return text === true || text === 'true' || text === 1
      ? 1
      : text === false || text === 'false' || text === 0
        ? 0
        : undefined;
  }
  if (type === 'date' || type === 'timestamp') {
    const micros = toMicros(value);
    return micros === undefined || type === 'timestamp' ? micros : daysOf(micros);
  }
  const number = toNumber(value, spelling);
  if (number === undefined || !Number.isInteger(number)) return Number.isNaN(number) ? null : undefined;
  if (type === 'int32') return (number | 0) === number ? number : undefined;
  const exact = typeof value === 'bigint' || (typeof value === 'string' && /^[+-]?\d+$/.test(value));
  const whole = BigInt(exact ? value : number);
  return BigInt.asIntN(64, whole) === whole ? whole : undefined;
}

function toText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}

/** The one place where outside values enter a column. `column` comes from `blankColumn`. */
export function cellWriter(column: Column, spelling: Spelling = {}): CellWriter {
  const validity = column.validity as Uint8Array;
  const mark = (row: number, outcome: CellOutcome): CellOutcome => {
    setValid(validity, row, outcome === 'value');
    return outcome;
  };
  if (column.type === 'opaque') {
    return (row, value) =>
      mark(row, ((column.values as unknown[])[row] = value ?? null) === null ? 'missing' : 'value');
  }
  if (column.type === 'vector') {
    const slots = column.layout === 'dense' ? column.slots : [];
    return (row, value) => {
      const items = Array.isArray(value) || value instanceof Float64Array ? (value as unknown[]) : undefined;
      const fits = items?.length === slots.length && items.every((item) => typeof item === 'number');
      for (let at = 0; at < slots.length; at++) slots[at][row] = fits ? items[at] : NaN;
      return mark(row, fits ? 'value' : value === null || value === undefined ? 'missing' : 'unparsed');
    };
  }
  if (column.type === 'string') {
    const [dictionary, codes] = [column.dictionary as string[], new Map<string, number>()];
    // A one-row column is written again and again by the row scorer, so its only entry is replaced.
    if (column.length === 1) dictionary[0] = '';
    return (row, value) => {
      if (value === null || value === undefined) return mark(row, 'missing');
      const text = toText(value);
      if (text === undefined) return mark(row, 'unparsed');
      if (spelling.missing?.includes(text)) return mark(row, 'missing');
      if (column.length === 1) dictionary[0] = text;
      else {
        let code = codes.get(text);
        if (code === undefined) codes.set(text, (code = dictionary.push(text) - 1));
        column.values[row] = code;
      }
      return mark(row, 'value');
    };
  }
  const { type, values } = column;
  const gap = type === 'double' ? NaN : values instanceof BigInt64Array ? 0n : 0;
  const write: CellWriter = (row, value) => {
    const stored = toStored(type, value, spelling);
    values[row] = stored ?? gap;
    return mark(row, stored === null ? 'missing' : stored === undefined ? 'unparsed' : 'value');
  };
  if (column.type !== 'double') return write;
  const doubles = column.values;
  return (row, value) => {
    if (typeof value !== 'number') return write(row, value);
    doubles[row] = value;
    return mark(row, 'value');
  };
}

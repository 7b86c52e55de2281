import { bigintAsText, MS_PER_DAY } from '../frame/cells.js';
import type { Column, DataType } from '../frame/column.js';
import { setValid } from '../frame/validity.js';
import { numericMarkers, textValue } from './markers.js';
import { parseBoolean, parseText, storeInstant, storeNumber, type Stored } from './parse.js';
import type { Spelling } from './spelling.js';

export type CellOutcome = 'value' | 'missing' | 'unparsed';

/** Stores one JavaScript value, or text in the column's spelling, in a row. What does not fit is stored as a gap. */
export type CellWriter = (row: number, value: unknown) => CellOutcome;

function fromText(type: DataType, text: string, spelling: Spelling, onRespelled: () => void): Stored {
  const stored = parseText(type, text, spelling, onRespelled);
  const truth = stored === undefined && spelling.truths ? parseBoolean(text.trim()) : undefined;
  if (truth === undefined) return stored;
  onRespelled();
  return storeNumber(type, truth);
}

function fromInstant(type: DataType, milliseconds: number): Stored {
  const days = Math.floor(milliseconds / MS_PER_DAY);
  const time = (milliseconds - days * MS_PER_DAY) * 1000;
  return type === 'date' || type === 'timestamp' ? storeInstant(type, days, time) : undefined;
}

/** Until the year 2286, seconds since 1970 are below the first, and milliseconds below the second. */
const EPOCH_MILLISECONDS = { least: 1e10, most: 1e13 };

/** pandas writes a date so in JSON. A number that may as well be seconds or days passes only if it is a midnight. */
function isEpochMilliseconds(value: number): boolean {
  const size = Math.abs(value);
  // A 0 is far more often a filler than the first day of 1970.
  if (value === 0 || !Number.isInteger(value) || size >= EPOCH_MILLISECONDS.most) return false;
  return size >= EPOCH_MILLISECONDS.least || size % MS_PER_DAY === 0;
}

function toStored(type: DataType, value: unknown, spelling: Spelling, onRespelled: () => void): Stored {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return fromText(type, value, spelling, onRespelled);
  if (typeof value === 'number' || typeof value === 'bigint') {
    if (numericMarkers(spelling).includes(Number(value))) return null;
    const stored = storeNumber(type, value, spelling);
    return stored === undefined && isEpochMilliseconds(Number(value)) ? fromInstant(type, Number(value)) : stored;
  }
  if (typeof value === 'boolean') return storeNumber(type, Number(value));
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return undefined;
  return fromInstant(type, value.getTime());
}

/** A vector's items. In CSV it is the text `[1,2]`. */
function toItems(value: unknown): unknown[] | undefined {
  if (Array.isArray(value) || value instanceof Float64Array) return value as unknown[];
  const items = typeof value === 'string' ? /^\s*\[(.*)\]\s*$/.exec(value)?.[1].split(',') : undefined;
  return items?.map((item) => {
    const text = item.trim();
    return text === 'null' ? NaN : (parseText('double', text, {}) ?? undefined);
  });
}

const isScalar = (value: unknown): boolean =>
  value === null || (typeof value !== 'object' && typeof value !== 'function');

/** A list of single values is its JSON, which is how a CSV file holds one. */
function toText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.every(isScalar) ? JSON.stringify(value, bigintAsText) : undefined;
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  return typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}

/**
 * The one place where outside values enter a column. `column` comes from `blankColumn`. Text in another spelling is
 * taken if it can mean only one thing, and `onRespelled` hears of it.
 */
export function cellWriter(column: Column, spelling: Spelling = {}, onRespelled: () => void = () => {}): CellWriter {
  const validity = column.validity as Uint8Array;
  const mark = (row: number, outcome: CellOutcome): CellOutcome => {
    setValid(validity, row, outcome === 'value');
    return outcome;
  };
  if (column.type === 'opaque') {
    const cells = column.values as unknown[];
    return (row, value) => {
      cells[row] = value ?? null;
      return mark(row, cells[row] === null ? 'missing' : 'value');
    };
  }
  if (column.type === 'vector') {
    const slots = column.layout === 'dense' ? column.slots : [];
    return (row, value) => {
      const items = toItems(value);
      const fits = items?.length === slots.length && items.every((item) => typeof item === 'number');
      for (let at = 0; at < slots.length; at++) slots[at][row] = fits ? items[at] : NaN;
      return mark(row, fits ? 'value' : value === null || value === undefined ? 'missing' : 'unparsed');
    };
  }
  if (column.type === 'string') {
    const dictionary = column.dictionary as string[];
    const codes = new Map<string, number>();
    // One shape of object for every column keeps the row scorer's property reads quick.
    const rules: Spelling = { trim: spelling.trim === true, missing: spelling.missing };
    // A one-row column is written again and again by the row scorer, so its only entry is replaced.
    if (column.length === 1) dictionary[0] = '';
    return (row, value) => {
      if (value === null || value === undefined) return mark(row, 'missing');
      const given = toText(value);
      if (given === undefined) return mark(row, 'unparsed');
      const text = textValue(given, rules);
      if (text === null) return mark(row, 'missing');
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
    const stored = toStored(type, value, spelling, onRespelled);
    values[row] = stored ?? gap;
    return mark(row, stored === null ? 'missing' : stored === undefined ? 'unparsed' : 'value');
  };
  if (numericMarkers(spelling).length > 0) return write;
  if (column.type === 'int32') {
    const integers = column.values;
    return (row, value) => {
      if (typeof value !== 'number' || (value | 0) !== value) return write(row, value);
      integers[row] = value;
      return mark(row, 'value');
    };
  }
  if (column.type !== 'double') return write;
  const doubles = column.values;
  return (row, value) => {
    if (typeof value !== 'number') return write(row, value);
    doubles[row] = value;
    return mark(row, 'value');
  };
}

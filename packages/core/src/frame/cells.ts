import type { Column } from './column.js';
import { isValid } from './validity.js';
import { vectorAt } from './vectors.js';

export const MS_PER_DAY = 86_400_000;

/** One row as an object. int64 is a bigint, dates and timestamps are `Date`s, a vector is an array, a gap is `null`. */
export type Row = Record<string, unknown>;

function splitMicros(micros: bigint): [milliseconds: number, rest: number] {
  const rest = ((micros % 1000n) + 1000n) % 1000n;
  return [Number((micros - rest) / 1000n), Number(rest)];
}

export function cellAt(column: Column, row: number): unknown {
  if (!isValid(column.validity, row)) return null;
  switch (column.type) {
    case 'boolean':
      return column.values[row] !== 0;
    case 'string':
      return column.dictionary[column.values[row]];
    case 'date':
      return new Date(column.values[row] * MS_PER_DAY);
    case 'timestamp':
      return new Date(splitMicros(column.values[row])[0]);
    case 'vector':
      return vectorAt(column, row);
    default:
      return column.values[row];
  }
}

/** The calendar repeats every 400 years, which reaches instants beyond the range of `Date`. */
function isoInstant(milliseconds: number): string {
  if (Math.abs(milliseconds) <= 8.64e15) return new Date(milliseconds).toISOString();
  const era = 146_097 * MS_PER_DAY;
  const eras = Math.floor(milliseconds / era);
  const iso = new Date(milliseconds - eras * era).toISOString();
  const year = Number(iso.slice(0, 4)) + 400 * eras;
  return `${year > 0 ? '+' : ''}${year}${iso.slice(4)}`;
}

export const formatDate = (days: number): string => isoInstant(days * MS_PER_DAY).slice(0, -14);

/** ISO 8601 in UTC, with only as many decimals as the value needs: none, three or six. */
export function formatTimestamp(micros: bigint): string {
  const [milliseconds, rest] = splitMicros(micros);
  const iso = isoInstant(milliseconds);
  return rest === 0 ? iso.replace('.000Z', 'Z') : `${iso.slice(0, -1)}${String(rest).padStart(3, '0')}Z`;
}

/** A replacer for `JSON.stringify`, which refuses a bigint. */
export const bigintAsText = (_key: string, value: unknown): unknown =>
  typeof value === 'bigint' ? String(value) : value;

/** A cell as exact text that depends on neither locale nor time zone, or `null` for a gap. */
export function textAt(column: Column, row: number): string | null {
  if (!isValid(column.validity, row)) return null;
  switch (column.type) {
    case 'string':
      return column.dictionary[column.values[row]];
    case 'boolean':
      return column.values[row] ? 'true' : 'false';
    case 'date':
      return formatDate(column.values[row]);
    case 'timestamp':
      return formatTimestamp(column.values[row]);
    case 'vector':
      return `[${vectorAt(column, row).join(',')}]`;
    case 'opaque':
      return JSON.stringify(column.values[row], bigintAsText);
    default:
      return String(column.values[row]);
  }
}

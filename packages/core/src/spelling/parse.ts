import type { DataType } from '../frame/column.js';
import { periodStart } from '../stages/periods.js';
import { dateOfNumber, scanDate, type DateText } from './dates.js';
import { parseDuration } from './durations.js';
import { isMissingMarker, numericMarkers } from './markers.js';
import { scanNumber, type NumberText } from './numbers.js';
import type { Spelling } from './spelling.js';

/** A value in its column's storage form; `null` for a gap; `undefined` if it does not fit. */
export type Stored = number | bigint | null | undefined;

const MICROS_PER_DAY = 86_400_000_000;

/** A number in the storage form of a type. It is a date only where the spelling says so. */
export function storeNumber(type: DataType, value: number | bigint, spelling: Spelling = {}): Stored {
  const number = Number(value);
  if (type === 'double') return number;
  if (Number.isNaN(number)) return null;
  if (type === 'int32') return (number | 0) === number ? number : undefined;
  if (type === 'boolean') return number === 0 || number === 1 ? number : undefined;
  if (type === 'date' || type === 'timestamp') {
    const start = spelling.period ? periodStart(String(number)) : undefined;
    if (start !== undefined) return storeInstant(type, start);
    const date = spelling.numbered ? dateOfNumber(number) : undefined;
    return date && storeInstant(type, date.days, date.time);
  }
  if (type !== 'int64' || !Number.isInteger(number)) return undefined;
  const whole = BigInt(value);
  return BigInt.asIntN(64, whole) === whole ? whole : undefined;
}

/** Days since 1970, and microseconds from that midnight, in the storage form of a date or timestamp. */
export const storeInstant = (type: DataType, days: number, time = 0): Stored =>
  type === 'date' ? days + Math.floor(time / MICROS_PER_DAY) : BigInt(days) * 86_400_000_000n + BigInt(time);

function storeDigits(type: DataType, digits: string | undefined): Stored {
  if (digits === undefined) return undefined;
  if (type !== 'int64') return storeNumber(type, Number(digits));
  if (/^-?\d{1,18}$/.test(digits)) return BigInt(digits);
  const whole = /^(-?\d+)(?:\.0*)?$/.exec(digits);
  // 9.0072E+15 is an id that a spreadsheet has rounded.
  if (!whole && !Number.isSafeInteger(Number(digits))) return undefined;
  return storeNumber(type, whole ? BigInt(whole[1]) : Number(digits));
}

function spelledDigits(number: NumberText, { decimal, thousands, unit }: Spelling): string | undefined {
  if (number.unit !== unit && (number.unit !== undefined || unit === '%')) return undefined;
  if (decimal === ',') return number.comma;
  // Where no value has shown what a comma means, 1,234 may be either.
  return decimal === undefined && thousands === undefined && number.body.includes(',') ? undefined : number.point;
}

const spelledDays = (date: DateText, { dateOrder }: Spelling): number | undefined =>
  dateOrder ? date[dateOrder] : date.dmy === date.mdy ? date.dmy : undefined;

/** The reading, if there is just one. */
const sole = <T>(a: T | undefined, b: T | undefined): T | undefined =>
  a === undefined || b === undefined || a === b ? (a ?? b) : undefined;

/** Inference knows only true and false. A column that is known to be boolean takes all of these, in any case. */
export const TRUE_WORDS: readonly string[] = ['true', 't', 'yes', 'y', '1', '1.0', 'wahr', 'vrai'];
export const FALSE_WORDS: readonly string[] = ['false', 'f', 'no', 'n', '0', '0.0', 'falsch', 'faux'];

export function parseBoolean(text: string): number | undefined {
  const word = text.toLowerCase();
  if (TRUE_WORDS.includes(word)) return 1;
  return FALSE_WORDS.includes(word) ? 0 : undefined;
}

/**
 * Reads text as a number, boolean, date or timestamp. With `onRespelled`, text that does not fit the spelling is
 * still taken if it can mean only one thing, and the caller is told.
 */
export function parseText(type: DataType, given: string, spelling: Spelling, onRespelled?: () => void): Stored {
  const text = given.trim();
  if (isMissingMarker(text, spelling)) return null;
  if (type === 'boolean') return parseBoolean(text);
  let stored: Stored;
  if (type === 'date' || type === 'timestamp') {
    // A fiscal quarter's name does not say when it starts.
    const isPeriod = spelling.period ?? (spelling.step?.unit === 'month' && !spelling.step.origin);
    const start = isPeriod ? periodStart(text) : undefined;
    if (start !== undefined) return storeInstant(type, start);
    const date = scanDate(text);
    if (!date)
      return /^\d+(?:[.,]\d+)?$/.test(text) ? storeNumber(type, Number(text.replace(',', '.')), spelling) : undefined;
    const days = spelledDays(date, spelling);
    if (days !== undefined) return storeInstant(type, days, date.time);
    const other = sole(date.dmy, date.mdy);
    stored = other === undefined ? undefined : storeInstant(type, other, date.time);
  } else {
    const number = scanNumber(text);
    if (!number) return spelling.step && type === 'double' ? parseDuration(text) : undefined;
    const digits = spelledDigits(number, spelling);
    if (digits !== undefined)
      return spelling.missing && numericMarkers(spelling).includes(Number(digits)) ? null : storeDigits(type, digits);
    stored = storeDigits(type, sole(number.point, number.comma));
  }
  if (stored === undefined || !onRespelled) return undefined;
  onRespelled();
  return stored;
}

import { formatDate, formatTimestamp, MS_PER_DAY, type Scalar } from '@autopipe/core/internal';

/** What a number format makes of a number: a date, a time of day or duration, or a code padded to so many digits. */
export type CellFormat = 'number' | 'date' | 'timestamp' | 'time' | number;

/** The formats that a workbook need not define (ECMA-376 part 1, 18.8.30), East Asian ones included. */
export function builtInFormat(id: number): CellFormat {
  const within = (from: number, to: number): boolean => id >= from && id <= to;
  if (id === 22) return 'timestamp';
  if (within(18, 21) || within(32, 35) || within(45, 47)) return 'time';
  return within(14, 17) || within(27, 36) || within(50, 58) ? 'date' : 'number';
}

export function formatOf(code: string): CellFormat {
  if (/^00+$/.test(code)) return code.length;
  // Quoted and escaped text, colours and locales may hold any letter.
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am\/pm|a\/p/gi, '').split(';')[0];
  const hasTime = /[hs]/i.test(letters);
  if (/[0#?]/.test(letters.replace(/s[.,]0+/i, ''))) return 'number';
  if (/[dy]/i.test(letters) || (/m/i.test(letters) && !hasTime)) return hasTime ? 'timestamp' : 'date';
  return hasTime ? 'time' : 'number';
}

function clockText(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  const rest = new Date(size % 3_600_000).toISOString().slice(13, size % 1000 === 0 ? 19 : 23);
  return `${milliseconds < 0 ? '-' : ''}${String(Math.floor(size / 3_600_000)).padStart(2, '0')}${rest}`;
}

/** A greater number is past the year 9999, and so no date. */
const LAST_DAY = 3e6;
/** A greater fraction in the format of a time is a timestamp that shows only its time. */
const LONGEST_DURATION_DAYS = 10_000;
/** The numbers of some days, in the workbooks that count from 1900 and in those that count from 1904. */
const Day = { march1900: 61, start1970: 25_569, start1970From1904: 24_107 } as const;

/** What a cell's number is counted from. Excel counts a 29 February 1900 that never was, so earlier days are one off. */
function dayOf1970(number: number, from1904: boolean): number {
  if (from1904) return Day.start1970From1904;
  return number >= 1 && number < Day.march1900 ? Day.start1970 - 1 : Day.start1970;
}

/** A number cell's value. Dates become ISO text, taken as UTC since a workbook knows no time zone. */
export function numberCell(text: string, format: CellFormat, from1904: boolean): Scalar {
  const number = Number(text);
  if (!Number.isFinite(number)) return text;
  if (typeof format === 'number') {
    return Number.isSafeInteger(number) && number >= 0 && text.length < format ? text.padStart(format, '0') : number;
  }
  if (format === 'number' || Math.abs(number) > LAST_DAY) {
    return !Number.isSafeInteger(number) && /^-?\d+$/.test(text) ? BigInt(text) : number;
  }
  const milliseconds = Math.round(number * MS_PER_DAY);
  if (format === 'time' && (number < LONGEST_DURATION_DAYS || Number.isInteger(number))) return clockText(milliseconds);
  const time = milliseconds - MS_PER_DAY * dayOf1970(number, from1904);
  return format === 'date' && time % MS_PER_DAY === 0
    ? formatDate(time / MS_PER_DAY)
    : formatTimestamp(BigInt(time) * 1000n);
}

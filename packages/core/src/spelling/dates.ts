import { MS_PER_DAY } from '../frame/cells.js';
import type { DateOrder } from './spelling.js';

/** A date as someone wrote it: days since 1970 under each order in which it is a real date. */
export interface DateText extends Partial<Readonly<Record<DateOrder, number>>> {
  /** Whether the order is told by the text itself, as in ISO dates and those that name the month. */
  readonly fixed: boolean;
  readonly hasShortYear: boolean;
  /** Microseconds from the date's midnight in UTC, if a time is given. A time without an offset is in UTC. */
  readonly time?: number;
}

// English, German, French, Spanish, Italian, Portuguese and Dutch. Three letters or more name a month.
const monthNames = [
  'january januari jänner janvier enero gennaio janeiro',
  'february februari février febrero febbraio fevereiro',
  'march märz mrz mars marzo março maart mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'augustus août agosto',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember décembre diciembre dicembre dezembro',
];

const clock =
  /^(.+?)(?:T|,? +(?:at )?|:(?=\d\d:\d\d:))(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?)?$/i;
/** ISO's form without marks, and C's, which has the year after the time. */
const compact = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(?=\d\d)/;
const yearLast = /^([a-z]{3} [a-z]{3} +\d\d?) (\d\d:.+) (\d{4})$/i;
const numeric = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})$/;
const eastAsian = /^(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]$/;
const weekday = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const dayThenName =
  /^(\d\d?|\d{4})(?:st|nd|rd|th|er|\.)?(?: de | of |[-/ ])?([a-zà-û]{3,10})\.?(?: de |, |[-/ ])?(\d\d?|\d{4})$/i;
const nameThenDay = /^([a-zà-û]{3,10})\.?[-/ ]+(\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])(\d\d|\d{4})$/i;

const DAYS_IN_400_YEARS = 146_097;
/** 1970-01-01 as a spreadsheet counts days. */
const SPREADSHEET_1970 = 25_569;

/** Days since 1970-01-01 in the Gregorian calendar, or `undefined` if there is no such day. */
function daysFrom(year: number, month: number, day: number): number | undefined {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = month === 2 ? 28 + Number(leap) : 30 + ((month + (month >> 3)) & 1);
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= length)) return undefined;
  // `Date.UTC` takes years below 100 for the 1900s. The calendar repeats every 400 years.
  return Date.UTC(year + 400, month - 1, day) / MS_PER_DAY - DAYS_IN_400_YEARS;
}

/** Two digits are a year from 1969 to 2068, as in POSIX. */
const yearOf = (digits: string): number =>
  digits.length === 4 ? Number(digits) : Number(digits) + (Number(digits) < 69 ? 2000 : 1900);

function monthOf(word: string): number {
  const start = ` ${word.toLowerCase()}`;
  const months = monthNames.flatMap((names, at) => (` ${names}`.includes(start) ? [at + 1] : []));
  return months.length === 1 ? months[0] : 0;
}

const fixedDate = (days: number | undefined, time: number | undefined, hasShortYear = false): DateText | undefined =>
  days === undefined ? undefined : { ymd: days, dmy: days, mdy: days, fixed: true, hasShortYear, time };

function scanNamed(given: string, time: number | undefined): DateText | undefined {
  const text = given.replace(weekday, '');
  const parts = eastAsian.exec(text);
  if (parts) return fixedDate(daysFrom(Number(parts[1]), Number(parts[2]), Number(parts[3])), time);
  const named = nameThenDay.exec(text);
  const [, first = '', name = '', last = ''] = named
    ? [text, named[2], named[1], named[3]]
    : (dayThenName.exec(text) ?? []);
  if (first === '') return undefined;
  const [day, year] = first.length === 4 ? [last, first] : [first, last];
  return year.length === 1
    ? undefined
    : fixedDate(daysFrom(yearOf(year), monthOf(name), Number(day)), time, year.length === 2);
}

function scanDay(text: string, time?: number): DateText | undefined {
  const match = numeric.exec(text);
  if (!match) return scanNamed(text, time);
  const [, first, mark, middle, last] = match;
  const a = Number(first);
  const b = Number(middle);
  const c = Number(last);
  if (first.length === 4) return last.length > 2 ? undefined : fixedDate(daysFrom(a, b, c), time);
  if (first.length === 3 || last.length % 2 === 1) return undefined;
  // 1.2.10 is a version and 3-1-12 a score; 01.02.10 is a date.
  if (last.length === 2 && mark !== '/' && first.length + middle.length < 4) return undefined;
  const dmy = daysFrom(yearOf(last), b, a);
  const mdy = daysFrom(yearOf(last), a, b);
  const ymd = first.length === 2 && last.length === 2 ? daysFrom(yearOf(first), b, c) : undefined;
  return (dmy ?? mdy ?? ymd) === undefined
    ? undefined
    : { ymd, dmy, mdy, fixed: false, hasShortYear: last.length === 2, time };
}

/**
 * The date that a number stands for, if any. The kinds are told apart by size: a spreadsheet's days from 1927 to 2173,
 * the digits of a year, month and day, and Unix seconds or milliseconds from 1973 on.
 */
export function dateOfNumber(number: number): { days: number; time: number } | undefined {
  const fromMilliseconds = (milliseconds: number): { days: number; time: number } => {
    const days = Math.floor(milliseconds / MS_PER_DAY);
    return { days, time: Math.round(milliseconds - days * MS_PER_DAY) * 1000 };
  };
  // Days are rounded to the second, since an export seldom has the decimals for more.
  if (number >= 1e4 && number < 1e5) return fromMilliseconds(Math.round((number - SPREADSHEET_1970) * 86_400) * 1000);
  if (number >= 1e8 && number < 1e13) return fromMilliseconds(number < 1e11 ? number * 1000 : number);
  if (!(number >= 1e7 && number < 1e8 && Number.isInteger(number))) return undefined;
  const days = daysFrom(Math.floor(number / 1e4), Math.floor(number / 100) % 100, number % 100);
  return days === undefined ? undefined : { days, time: 0 };
}

const iso = /^\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?Z?)?$/;

/** The commonest form by far, read without a string or an array being made. */
function scanIso(text: string): DateText | undefined {
  // The digit 0 has the code 48, so a pair's codes are 11 × 48 too large.
  const pair = (at: number): number => 10 * text.charCodeAt(at) + text.charCodeAt(at + 1) - 528;
  const days = daysFrom(100 * pair(0) + pair(2), pair(5), pair(8));
  if (text.length === 10) return fixedDate(days, undefined);
  let time = ((pair(11) * 60 + pair(14)) * 60 + pair(17)) * 1e6;
  for (let at = 20, unit = 1e5; text.charCodeAt(at) <= 57; at++, unit /= 10) time += unit * (text.charCodeAt(at) - 48);
  return fixedDate(days, time);
}

/** For exporters, which read dates by the same patterns. */
export const dateForms = {
  iso,
  compact,
  yearLast,
  clock,
  numeric,
  eastAsian,
  weekday,
  dayThenName,
  nameThenDay,
  monthNames,
};

/** Every way in which trimmed text can be read as a date, with or without a time, or `undefined` if there is none. */
export function scanDate(given: string): DateText | undefined {
  if (given.length < 6 || given.length > 64) return undefined;
  if (iso.test(given)) return scanIso(given);
  // Every form has a number of two digits or more, and is more than a decimal.
  if (!/\d\d/.test(given) || /^-?\d+(?:[.,]\d+)?$/.test(given)) return undefined;
  const text = given.replace(compact, '$1-$2-$3T$4:$5:').replace(yearLast, '$1 $3 $2');
  if (!text.includes(':')) return scanDay(text);
  const match = clock.exec(text.replace(/[\u00a0\u202f]/g, ' ')) as (string | undefined)[] | null;
  if (!match) return undefined;
  const [, day = '', hours, minutes, seconds = '0', fraction = '', half, sign, zoneHours = '0', zoneMinutes = '0'] =
    match;
  const hour = Number(hours);
  const minute = Number(minutes);
  const second = Number(seconds);
  if (hour > (half ? 12 : 23) || minute > 59 || second > 60) return undefined;
  if (Number(zoneHours) > 18 || Number(zoneMinutes) > 59) return undefined;
  const ofDay = half ? (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : hour;
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours) * 60 + Number(zoneMinutes));
  const micros = fraction === '' ? 0 : Number(fraction.padEnd(6, '0').slice(0, 6));
  return scanDay(day, ((ofDay * 60 + minute - offset) * 60 + second) * 1e6 + micros);
}

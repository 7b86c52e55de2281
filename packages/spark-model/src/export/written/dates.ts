// `scanDate` in Spark SQL: days in digits or with the month's name, and times on either clock, with an offset.
import type { Spelling } from '@autopipe/core';
import { dateForms, MS_PER_DAY } from '@autopipe/core/internal';
import { sqlString, sqlStrings } from '../../sql/quoting.js';
import { letSql, piecesSql, refusalSql, rewrittenSql, trimmedSql, type Rewrite } from './patterns.js';

const { compact, yearLast, clock, numeric, eastAsian, weekday, dayThenName, nameThenDay, monthNames } = dateForms;

/** Leave a day, which a time may follow. */
const toDayAndTime: readonly Rewrite[] = [
  [compact, '$1-$2-$3T$4:$5:'],
  [yearLast, '$1 $3 $2'],
  [/[\u00a0\u202f](?=.*:)|(?<=:.{0,40})[\u00a0\u202f]/, ' '],
];

/** Leave a day in digits, or with the month's name in the middle. */
const toThreeParts: readonly Rewrite[] = [
  [new RegExp(`${weekday.source}(?=.*[^\\d ./-])`, 'i'), ''],
  [eastAsian, '$1-$2-$3'],
  [nameThenDay, '$2 $1 $3'],
];

/** Two digits are a year from 1969 to 2068, as in POSIX. */
const yearSql = (digits: string): string =>
  `CASE length(${digits}) WHEN 4 THEN ${digits} WHEN 2 THEN concat(IF(${digits} < '69', '20', '19'), ${digits}) END`;

const daySql = (year: string, month: string, day: string): string =>
  `try_cast(concat(${yearSql(year)}, '-', ${month}, '-', ${day}) AS DATE)`;

/** The month's number as text, if the word begins the name of just one. Otherwise it is text that no date has. */
function monthSql(word: string): string {
  const names = sqlStrings(monthNames.map((spellings) => ` ${spellings}`));
  const begins = `contains(element_at(${names}, place), concat(' ', lower(${word})))`;
  return `array_join(filter(sequence(1, 12), place -> ${begins}), 'or')`;
}

/** The date whose pieces are in the array `piece`. */
function fromPieces(name: string, dateOrder: Spelling['dateOrder']): string {
  const [first, mark, middle, last, word] = [0, 1, 2, 3, 4].map((at) => `piece[${at}]`);
  const isYearFirst = `length(${first}) = 4`;
  const year = `IF(${isYearFirst}, ${first}, ${last})`;
  const day = `IF(${isYearFirst}, ${last}, ${first})`;
  const fixed = daySql(year, `IF(${word} = '', ${middle}, ${monthSql(word)})`, day);
  const orders = {
    dmy: daySql(last, middle, first),
    mdy: daySql(last, first, middle),
    ymd: `IF(length(${last}) = 2, ${daySql(first, middle, last)}, NULL)`,
  };
  const readings = `named_struct('dmy', ${orders.dmy}, 'mdy', ${orders.mdy}, 'ymd', ${orders.ymd})`;
  const chosen = dateOrder
    ? `reading.${dateOrder}`
    : 'IF(reading.dmy != reading.mdy, NULL, coalesce(reading.dmy, reading.mdy))';
  const problem = dateOrder ? 'does not have the day order of training' : 'has a day order that training did not show';
  const unread = `IF(coalesce(reading.dmy, reading.mdy, reading.ymd) IS NULL, NULL, ${refusalSql(sqlString(name), 'text', problem)})`;
  // 1.2.10 is a version and 3-1-12 a score; 01.02.10 is a date.
  const isNoDate = `length(${last}) = 2 AND ${mark} != '/' AND length(concat(${first}, ${middle})) < 4`;
  const ordered = letSql('reading', readings, `coalesce(${chosen}, ${unread})`);
  return `CASE WHEN ${word} != '' OR ${isYearFirst} THEN ${fixed} WHEN ${isNoDate} THEN NULL ELSE ${ordered} END`;
}

/** Microseconds from midnight in UTC, or null if there is no such time. Its pieces are in the array `part`. */
function timeSql(): string {
  const number = (at: number): string => `bigint(concat('0', part[${at}]))`;
  const [hour, minute, second, zoneHour, zoneMinute] = [0, 1, 2, 3, 4].map(number);
  const [fraction, half, sign] = [5, 6, 7].map((at) => `part[${at}]`);
  const ofDay = `CASE lower(${half}) WHEN '' THEN ${hour} WHEN 'a' THEN ${hour} % 12 ELSE ${hour} % 12 + 12 END`;
  const offset = `IF(${sign} = '-', -1, 1) * (${zoneHour} * 60 + ${zoneMinute})`;
  const micros = `((${ofDay} * 60 + ${minute} - ${offset}) * 60 + ${second}) * 1000000L + bigint(rpad(${fraction}, 6, '0'))`;
  const isReal = `${hour} <= IF(${half} = '', 23, 12) AND ${minute} <= 59 AND ${second} <= 60 AND ${zoneHour} <= 18 AND ${zoneMinute} <= 59`;
  return `IF(${isReal}, ${micros}, NULL)`;
}

/** The microseconds since 1970 of the date in `given`, or null. */
export function writtenMicrosSql(given: string, name: string, { dateOrder }: Spelling): string {
  const dayAlone = /^([^:]+)$/;
  const timePieces = ['$2', '$3', '$4', '$8', '$9', '$5', '$6', '$7'];
  const parts = piecesSql(rewrittenSql('text', toDayAndTime), [clock, dayAlone], [...timePieces, '$1$10']);
  const day = rewrittenSql(`part[${timePieces.length}]`, toThreeParts);
  const pieces = piecesSql(day, [numeric, dayThenName], ['$1$5', '$2', '$3', '$4$7', '$6']);
  const date = letSql('piece', pieces, fromPieces(name, dateOrder));
  const micros = `${timeSql()} + unix_date(${date}) * ${1000 * MS_PER_DAY}L`;
  return letSql('text', trimmedSql(given), letSql('part', parts, micros));
}

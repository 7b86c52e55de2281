import { col, derive, type Frame } from '@autopipe/core';
import { quote, toDoubles, type QuantityColumn } from '@autopipe/core/internal';
import type { ColumnProfile } from '@autopipe/profile';
import { added } from '../feature.js';
import type { ColumnKind, Evidence } from '../kind.js';
import { nameWords } from '../name-words.js';
import { SEASONS_SPAN, YEAR } from './date.js';
import { FIRST_YEAR, LAST_YEAR } from './number.js';

const YEAR_WORD = /^(?:year|yr|yyyy|jahr|jaar|année|annee|año|ano|anno|år|rok|yıl|tahun|год|рік|年|年份|년|연도|سنة)$/;
const MONTH_WORD =
  /^(?:month|mo|mon|mnth|mth|mm|monat|maand|mois|mes|mês|mese|månad|miesiąc|ay|bulan|месяц|місяць|月|月份|월|شهر)$/;
const DAY_WORD = /^(?:day|dd|tag|dag|jour|día|dia|giorno|dzień|gün|день|日|일|يوم)$/;
const MONTHS = 12;
const DAYS = 31;

/** What a name says besides this word, or `undefined` if it lacks the word. `Yr Sold` and `Mo Sold` leave the same. */
function besides(word: RegExp, name: string): string | undefined {
  const words = nameWords(name);
  return words.some((one) => word.test(one)) ? words.filter((one) => !word.test(one)).join(' ') : undefined;
}

const liesWithin = ({ wholeNumbers, min, max }: ColumnProfile, low: number, high: number): boolean =>
  wholeNumbers === true && Number(min) >= low && Number(max) <= high;

/** A column of years and one of months that belong together. Many counts run from 1 to 12, so the names must say so. */
export function findCalendar(columns: readonly ColumnProfile[], frame: Frame): Evidence['calendar'] {
  for (const { name: year } of columns.filter((one) => liesWithin(one, FIRST_YEAR, LAST_YEAR))) {
    const subject = besides(YEAR_WORD, year);
    const isMonth = (one: ColumnProfile): boolean =>
      liesWithin(one, 1, MONTHS) && one.nbDistinctValues > 1 && besides(MONTH_WORD, one.name) === subject;
    const month = subject === undefined ? undefined : columns.find(isMonth)?.name;
    if (month === undefined) continue;
    const years = toDoubles(frame.column(year) as QuantityColumn);
    const months = toDoubles(frame.column(month) as QuantityColumn);
    const elapsed = years.map((value, row) => MONTHS * value + months[row]);
    // A year that is known without its month would be lost.
    if (elapsed.some((value, row) => Number.isNaN(value) !== Number.isNaN(years[row]))) continue;
    const isDay = (one: ColumnProfile): boolean =>
      liesWithin(one, 1, DAYS) &&
      one.nbDistinctValues > 1 &&
      !one.identifier &&
      besides(DAY_WORD, one.name) === subject;
    return { year, month, day: columns.find(isDay)?.name, months: new Set(elapsed.filter(Number.isFinite)).size };
  }
  return undefined;
}

/**
 * A date that is spread over two columns. Left apart, the month of a single year would carry the trend, and the
 * prediction would fall back in January. The year's feature gives the elapsed time, and the month's gives the season.
 */
export const yearAndMonth: ColumnKind<NonNullable<Evidence['calendar']>> = {
  name: 'year and month',
  detect({ calendar, profile: { name } }) {
    if (name === calendar?.year) return { role: 'number', levels: 0, isTimeAxis: true, ...calendar };
    return name === calendar?.month ? { role: 'date', levels: 0, ...calendar } : undefined;
  },
  prepare({ name, year, month, day, months }, names) {
    const column = added(names, name === year ? 'months' : 'month', name);
    const whole = col(year).times(MONTHS).plus(col(month));
    const elapsed = day === undefined ? whole : whole.plus(col(day).minus(1).div(DAYS).coalesce(0));
    const value = name === year ? elapsed : col(month).plus(0);
    const stages = [derive({ columns: { [column]: value } }, { id: `calendar:${name}` })];
    if (name === year) return { stages, numbers: [column] };
    return (months / MONTHS) * YEAR >= SEASONS_SPAN ? { stages, cycles: [column] } : {};
  },
  describe: ({ name, year, month }) => `Used with ${quote(name === year ? month : year)} as a date.`,
};

// A duration is a number of seconds, and a period is the instant at which it starts, whatever a file counted them in.
import { MS_PER_DAY } from '../frame/cells.js';
import type { Column } from '../frame/column.js';
import type { TimeStep } from './spelling.js';

const DAY = 86_400;
const MONTH = 30 * DAY;
const YEAR = 365.25 * DAY;

/** An interval's length as PostgreSQL and DuckDB give it: a year has 365.25 days, and each further month 30. */
export const intervalSeconds = (months: number, days: number, seconds: number): number =>
  Math.trunc(months / 12) * YEAR + (months % 12) * MONTH + days * DAY + seconds;

const amount = (unit: string): string => `(?:(-?\\d+(?:\\.\\d+)?)${unit})?`;
const iso = new RegExp(
  `^(-)?P(?=.*\\d)${['Y', 'M', 'W', 'D'].map(amount).join('')}(?:T${['H', 'M', 'S'].map(amount).join('')})?$`,
);
/** As pandas, Python, PostgreSQL and DuckDB print one: `1 year 2 mons`, `-1 days +23:00:00`, `2 days, 10:00:00`. */
const printed =
  /^(?=.)(?:([+-]?\d+) years? ?)?(?:([+-]?\d+) mon(?:th)?s? ?)?(?:([+-]?\d+) days?,? ?)?(?:([+-])?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?))?$/;

/** The seconds of a duration in ISO 8601 or in words, or `undefined` if the text is neither. */
export function parseDuration(text: string): number | undefined {
  const numbersOf = (parts: (string | undefined)[]): number[] => parts.map((part) => Number(part ?? 0));
  const inIso = iso.exec(text);
  if (inIso) {
    const [years, months, weeks, days, hours, minutes, seconds] = numbersOf(inIso.slice(2));
    const length = intervalSeconds(12 * years + months, 7 * weeks + days, 3600 * hours + 60 * minutes + seconds);
    return inIso[1] ? -length : length;
  }
  const inWords = printed.exec(text);
  if (!inWords) return undefined;
  const [years, months, days, , hours, minutes, seconds] = numbersOf(inWords.slice(1));
  const clock = 3600 * hours + 60 * minutes + seconds;
  return intervalSeconds(12 * years + months, days, inWords[4] === '-' ? -clock : clock);
}

/** A duration's or a period's value in a row, in the unit of its step. */
function inUnit(column: Column, row: number, { unit }: TimeStep): number {
  if (column.type === 'double') return unit === 'month' ? column.values[row] / (YEAR / 12) : column.values[row];
  if (column.type === 'timestamp') return Number(column.values[row]) / 1e6;
  if (column.type !== 'date') return NaN;
  if (unit === 'second') return column.values[row] * DAY;
  const date = new Date(column.values[row] * MS_PER_DAY);
  return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
}

/** Durations or periods as the whole numbers that their file held. */
export function storedCounts(column: Column, step: TimeStep): Column {
  const values = new BigInt64Array(column.length);
  for (let row = 0; row < values.length; row++) {
    const count = Math.round((inUnit(column, row, step) - (step.origin ?? 0)) * step.perUnit);
    if (Number.isFinite(count)) values[row] = BigInt(count);
  }
  return { type: 'int64', length: column.length, validity: column.validity, values };
}

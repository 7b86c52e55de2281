import { col, dateParts, derive, when, type Column, type DatePart, type Stage } from '@autopipe/core';
import { inWords, isQuantity, toDoubles } from '@autopipe/core/internal';
import { added } from '../feature.js';
import type { ColumnKind, Detected, Evidence } from '../kind.js';

interface DateDetails {
  /** The parts of the calendar that the rows have been through often enough. */
  readonly parts: readonly DatePart[];
  /** The days, such as 9999-12-31, that stand for "no date", in seconds since 1970. */
  readonly noDates: readonly number[];
}

export const DAY = 86_400;
export const YEAR = 365.25 * DAY;
/** Seasons matter so often that half a year of overlap must do. */
export const SEASONS_SPAN = 1.5 * YEAR;

/**
 * A part that has not come round again rises with time. It would then carry the trend, and the prediction would fall
 * back when it starts over. So each needs a span of about two cycles. The year never comes round, and is never used.
 */
const calendar: readonly { part: DatePart; words: string; span: number; of: (date: Date) => number }[] = [
  { part: 'month', words: 'month', span: SEASONS_SPAN, of: (date) => date.getUTCMonth() },
  { part: 'day', words: 'day', span: YEAR / 6, of: (date) => date.getUTCDate() },
  { part: 'dayofweek', words: 'day of the week', span: 13 * DAY, of: (date) => date.getUTCDay() },
  { part: 'hour', words: 'hour', span: 1.5 * DAY, of: (date) => date.getUTCHours() },
];
/** A few mistyped years must not make a span seem long. */
const STRAY_SHARE = 0.01;

/** What databases, spreadsheets and people write for "no date" and "no end". */
const NO_DATES =
  '0001-01-01 1753-01-01 1800-01-01 1899-12-30 1899-12-31 1900-01-01 1901-01-01 1970-01-01 2099-01-01 2099-12-31 2999-01-01 2999-12-31 9999-01-01 9999-12-31'
    .split(' ')
    .map((day) => Date.parse(day) / 1000);
/** Such a day is a real one if it lies this close to the others. */
const NEAR = 10 * YEAR;

const startOfDay = (seconds: number): number => Math.floor(seconds / DAY) * DAY;

function secondsOf(column: Column): Float64Array {
  if (!isQuantity(column)) return new Float64Array();
  const unit = column.type === 'timestamp' ? 1e-6 : DAY;
  return toDoubles(column)
    .filter(Number.isFinite)
    .map((stored) => Math.round(stored * unit))
    .sort();
}

/** The parts that are of use for these seconds since 1970. */
export function partsFor(sorted: Float64Array): DatePart[] {
  const strays = Math.floor(STRAY_SHARE * sorted.length);
  const span = sorted[sorted.length - 1 - strays] - sorted[strays];
  const dates = Array.from(new Set(sorted), (seconds) => new Date(1000 * seconds));
  const varies = (of: (date: Date) => number): boolean => dates.some((date) => of(date) !== of(dates[0]));
  // The first or last day of each month stands for the month, and its weekday means nothing.
  const isMonthly =
    !varies((date) => date.getUTCDate()) || !varies((date) => new Date(date.getTime() + 1000 * DAY).getUTCDate());
  return calendar
    .filter((one) => span >= one.span && varies(one.of) && !(isMonthly && one.part.startsWith('day')))
    .map(({ part }) => part);
}

function detect({ column, profile, isMonotone, keepOutliers }: Evidence): Detected<DateDetails> | undefined {
  if (profile.colType !== 'temporal') return undefined;
  const seconds = secondsOf(column);
  const real = seconds.filter((one) => !NO_DATES.includes(startOfDay(one)));
  const extremes = [profile.min, profile.max].map((day) => startOfDay(Date.parse(String(day)) / 1000));
  const days = new Set([...seconds.map(startOfDay), ...extremes]);
  const isFar = (day: number): boolean => day < real[0] - NEAR || day > real[real.length - 1] + NEAR;
  const noDates = keepOutliers ? [] : NO_DATES.filter((day) => days.has(day) && isFar(day));
  return { role: 'date', levels: 0, isTimeAxis: true, parts: isMonotone ? [] : partsFor(real), noDates };
}

/** Dates and timestamps. */
export const date: ColumnKind<DateDetails> = {
  name: 'date',
  detect,
  prepare({ name, parts: calendarParts, noDates }, names) {
    const parts: DatePart[] = ['unix', ...calendarParts];
    const final = (part: DatePart): string => added(names, part, name);
    const raw = (part: DatePart): string => (noDates.length > 0 ? added(names, `${part}AsGiven`, name) : final(part));
    const outputCols = Object.fromEntries(parts.map((part) => [part, raw(part)]));
    const stages: Stage<unknown>[] = [dateParts({ inputCol: name, parts, outputCols }, { id: `date:${name}` })];
    if (noDates.length > 0) {
      const day = col(raw('unix')).div(DAY).floor().times(DAY);
      const gapped = parts.map((part) => [final(part), when(day.isin(...noDates).not(), col(raw(part)))] as const);
      stages.push(derive({ columns: Object.fromEntries(gapped) }, { id: `noDate:${name}` }));
    }
    return {
      stages,
      numbers: parts.filter((part) => part === 'unix' || part === 'day').map(final),
      cycles: calendarParts.filter((part) => part !== 'day').map(final),
      instant: final('unix'),
    };
  },
  describe({ parts, noDates }) {
    const used = calendar.filter(({ part }) => parts.includes(part)).map(({ words }) => words);
    const days = noDates.map((seconds) => new Date(1000 * seconds).toISOString().slice(0, 10));
    const gaps = days.length > 0 ? `, with ${inWords(days)} taken as missing` : '';
    return `Used as its ${inWords([...used, 'elapsed time'])}${gaps}.`;
  },
};

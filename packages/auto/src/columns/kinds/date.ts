import { col, dateParts, derive, when, type Column, type DatePart, type Stage } from '@autopipe/core';
import { inWords, isQuantity, toDoubles } from '@autopipe/core/internal';
import { added } from '../feature.js';
import type { ColumnKind, Detected, Evidence } from '../kind.js';

interface DateDetails {
  /** The parts of the calendar that the rows have been through often enough. */
  readonly parts: readonly DatePart[];
  /** The days, such as 9999-12-31, that stand for "no date", in seconds since 1970. */
  readonly noDates: readonly number[];
  /** A date outside these seconds is mistyped. Elapsed time is not clipped, so one such date would tilt a whole trend. */
  readonly plausible?: { readonly from: number; readonly to: number; readonly isExceeded: boolean };
}

export const DAY = 86_400;
export const HOURS_PER_DAY = 24;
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
/** Any date is a real one within this many times the span of the others. */
const NEAR_SPANS = 5;

const startOfDay = (seconds: number): number => Math.floor(seconds / DAY) * DAY;

function secondsOf(column: Column): Float64Array {
  if (!isQuantity(column)) return new Float64Array();
  const unit = column.type === 'timestamp' ? 1e-6 : DAY;
  return toDoubles(column)
    .filter(Number.isFinite)
    .map((stored) => Math.round(stored * unit))
    .sort();
}

function bulkOf(sorted: Float64Array): { first: number; last: number } {
  const strays = Math.floor(STRAY_SHARE * sorted.length);
  return { first: sorted[strays], last: sorted[sorted.length - 1 - strays] };
}

function plausibleDates(sorted: Float64Array): DateDetails['plausible'] {
  if (sorted.length === 0) return undefined;
  const { first, last } = bulkOf(sorted);
  const margin = Math.max(NEAR, NEAR_SPANS * (last - first));
  const from = first - margin;
  const to = last + margin;
  return { from, to, isExceeded: sorted[0] < from || sorted[sorted.length - 1] > to };
}

/** The parts that are of use for these seconds since 1970. */
export function partsFor(sorted: Float64Array): DatePart[] {
  const { first, last } = bulkOf(sorted);
  const span = last - first;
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
  return {
    role: 'date',
    levels: 0,
    isTimeAxis: true,
    parts: isMonotone ? [] : partsFor(real),
    noDates,
    plausible: keepOutliers || isMonotone ? undefined : plausibleDates(real),
  };
}

/** Dates and timestamps. */
export const date: ColumnKind<DateDetails> = {
  name: 'date',
  detect,
  prepare({ name, parts: calendarParts, noDates, plausible }, names) {
    const parts: DatePart[] = ['unix', ...calendarParts];
    const hasGaps = plausible !== undefined || noDates.length > 0;
    const final = (part: DatePart): string => added(names, part, name);
    const raw = (part: DatePart): string => (hasGaps ? added(names, `${part}AsGiven`, name) : final(part));
    const outputCols = Object.fromEntries(parts.map((part) => [part, raw(part)]));
    const stages: Stage<unknown>[] = [dateParts({ inputCol: name, parts, outputCols }, { id: `date:${name}` })];
    if (hasGaps) {
      const seconds = col(raw('unix'));
      let isReal = plausible ? seconds.between(plausible.from, plausible.to) : seconds.isNull().not();
      if (noDates.length > 0)
        isReal = isReal.and(
          seconds
            .div(DAY)
            .floor()
            .times(DAY)
            .isin(...noDates)
            .not(),
        );
      const gapped = parts.map((part) => [final(part), when(isReal, col(raw(part)))] as const);
      stages.push(derive({ columns: Object.fromEntries(gapped) }, { id: `noDate:${name}` }));
    }
    return {
      stages,
      numbers: parts.filter((part) => part === 'unix' || part === 'day').map(final),
      cycles: calendarParts.filter((part) => part !== 'day').map(final),
      instant: final('unix'),
    };
  },
  describe({ parts, noDates, plausible }) {
    const used = calendar.filter(({ part }) => parts.includes(part)).map(({ words }) => words);
    const days = noDates.map((seconds) => new Date(1000 * seconds).toISOString().slice(0, 10));
    if (plausible?.isExceeded) days.push('a few dates that lie decades from the others');
    const gaps = days.length > 0 ? `, with ${inWords(days)} taken as missing` : '';
    return `Used as its ${inWords([...used, 'elapsed time'])}${gaps}.`;
  },
};

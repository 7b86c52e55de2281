// Durations, intervals and periods, which files store as counts of many different units.
import type { Notice } from '@autopipe/core';
import { intervalSeconds, quote, type TimeStep } from '@autopipe/core/internal';
import type { Shape } from './shape.js';
import { floorDivide } from './values.js';

/** What a stored count means: a duration in seconds, or the start of a period. */
export interface TimeCount {
  readonly shape: Shape;
  readonly decode: (count: bigint | number) => unknown;
}

const DAY = 86_400;
const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

export const roundedTimeNotice = (column: string): Notice => ({
  code: 'rounded-time',
  column,
  message: `${quote(column)} has times finer than a microsecond, which are rounded down.`,
});

/** An interval of months, days and time. */
export const INTERVAL: Shape = { kind: 'double', step: { unit: 'second', perUnit: 1 } };

/** Whole microseconds are divided as such, so that one duration is one double whatever its unit. */
export const nanosToSeconds = (nanos: bigint): number =>
  nanos % 1000n === 0n ? Number(nanos / 1000n) / 1e6 : Number(nanos) / 1e9;

export const duration = (perSecond: number): TimeCount => ({
  shape: { kind: 'double', step: { unit: 'second', perUnit: perSecond } },
  decode: perSecond === 1e9 ? (count) => nanosToSeconds(BigInt(count)) : (count) => Number(count) / perSecond,
});

/** `unit` is Arrow's `TimeUnit`, from seconds to nanoseconds. */
export const arrowDuration = (unit: number): TimeCount => duration(1000 ** unit);

export const monthsInterval: TimeCount = {
  shape: { kind: 'double', step: { unit: 'month', perUnit: 1 } },
  decode: (months) => intervalSeconds(Number(months), 0, 0),
};

/** Spark's interval types, by their name in its schema. */
export function sparkInterval(type: string): TimeCount | undefined {
  if (/^interval (year|month)/.test(type)) return monthsInterval;
  return /^interval (day|hour|minute|second)/.test(type) ? duration(1e6) : undefined;
}

/** Periods of `length` months, in a year that ends with the month `end`. */
function monthPeriod(length: number, end = 'DEC'): TimeCount {
  const origin = MONTHS.indexOf(end) - 11;
  return {
    shape: { kind: 'date', step: { unit: 'month', perUnit: 1 / length, origin } },
    decode: (count) => Date.UTC(1970, origin + length * Number(count)) / (1000 * DAY),
  };
}

/** Periods of `length` days, of which number 0 starts on the day `first`. */
const dayPeriod = (length: number, first: number): TimeCount => ({
  shape: { kind: 'date', step: { unit: 'second', perUnit: 1 / (length * DAY), origin: first * DAY } },
  decode: (count) => first + length * Number(count),
});

function clockPeriod(nanos: number): TimeCount {
  const step: TimeStep = { unit: 'second', perUnit: 1e9 / nanos };
  return { shape: { kind: 'timestamp', step }, decode: (count) => floorDivide(BigInt(count) * BigInt(nanos), 1000n) };
}

const clockUnits: readonly (readonly [RegExp, nanos: number])[] = [
  [/^[hH]$/, 3600e9],
  [/^(min|T)$/, 60e9],
  [/^[sS]$/, 1e9],
  [/^(ms|L)$/, 1e6],
  [/^(us|U)$/, 1e3],
  [/^(ns|N)$/, 1],
];

/** A pandas period, by its frequency such as `M` or `Q-NOV`. A multiple such as `2M` is counted as its unit is. */
export function pandasPeriod(frequency: string): TimeCount | undefined {
  const [unit, anchor] = frequency.replace(/^\d+/, '').split('-') as [string, string?];
  if (/^ME?$/.test(unit)) return monthPeriod(1);
  if (/^QE?$/.test(unit)) return monthPeriod(3, anchor);
  if (/^(A|YE?)$/.test(unit)) return monthPeriod(12, anchor);
  // The week that ends on Sunday 4 January 1970 is number 1.
  if (unit === 'W') return dayPeriod(7, WEEKDAYS.indexOf(anchor ?? 'SUN') - 10);
  if (unit === 'D') return dayPeriod(1, 0);
  const nanos = clockUnits.find(([pattern]) => pattern.test(unit))?.[1];
  return nanos === undefined ? undefined : clockPeriod(nanos);
}

/** The period that an Arrow field's metadata names, if any. */
export function extensionPeriod(metadata: ReadonlyMap<string, string>): TimeCount | undefined {
  if (metadata.get('ARROW:extension:name') !== 'pandas.period') return undefined;
  return pandasPeriod(/"freq": *"([^"]+)"/.exec(metadata.get('ARROW:extension:metadata') ?? '')?.[1] ?? '');
}

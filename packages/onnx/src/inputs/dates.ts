// Dates and times from text: ISO 8601, and digits in the order that the model saved.
import type { InputField, Spelling } from '@autopipe/core';
import { daysOf, MICROS_PER_SECOND, quotient, remainder, SECONDS_PER_DAY, type CivilDate } from '../calendar.js';
import type { Graph } from '../graph/graph.js';
import { text } from '../graph/tensor.js';
import type { Scope } from '../scope.js';
import { periodDays } from './periods.js';
import { concat, cut, digitsValue, matches, pieces } from './strings.js';

const MARKS = ['-', '/', '.'];
const between = (...parts: string[]): string => MARKS.map((mark) => parts.join(`[${mark}]`)).join('|');

const SHORT = String.raw`\d\d?`;
const YEAR_FIRST = between(String.raw`\d{4}`, SHORT, SHORT);
const YEAR = String.raw`\d\d(\d\d)?`;
/** A higher number in the place of the month or the day shows another order, which we might read. */
const MONTH_DIGITS = String.raw`(0?\d|1[0-2])`;
const DAY_DIGITS = String.raw`([0-2]?\d|3[01])`;
const orderedForms = {
  dmy: between(DAY_DIGITS, MONTH_DIGITS, YEAR),
  mdy: between(MONTH_DIGITS, DAY_DIGITS, YEAR),
  ymd: between(String.raw`\d\d`, MONTH_DIGITS, String.raw`([0-2]\d|3[01])`),
};
const MONTH = String.raw`\d{4}[-/]\d\d?`;
const CLOCK = String.raw`([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?( ?[AaPp][Mm])?(Z| ?UTC| ?[+-]\d\d(:?\d\d)?)?`;
const NUMBER = String.raw`\d+(\.\d+)?`;

/** Two digits are a year from 1969 to 2068, as in POSIX. */
const FIRST_SHORT_YEAR = 69;
const SHEET_DAYS_TO_1970 = 25_569;
/** Above the error of a double in a day's microseconds, and below a nanosecond. */
const MICRO_SLACK = 1e-4;

/** What the graph can read of a column with this spelling. */
function datePattern({ dateOrder, period }: Spelling): string {
  const forms = [YEAR_FIRST];
  if (dateOrder !== undefined) forms.push(orderedForms[dateOrder]);
  return `(${forms.join('|')})([T ]${CLOCK})?${period ? `|${MONTH}` : ''}`;
}

function civilDateOf(graph: Graph, date: string, { dateOrder }: Spelling): CivilDate {
  const split = MARKS.map((mark) => {
    const own = graph.where(matches(graph, date, `.*[${mark}].*`), date, text(''));
    return pieces(graph, own, 3, mark);
  });
  const [first, middle, last] = split[0].map((_, at) =>
    concat(
      graph,
      split.map((parts) => parts[at]),
    ),
  );
  const isYearFirst = matches(graph, first, dateOrder === 'ymd' ? '.*' : String.raw`\d{4}`);
  const yearDigits = graph.where(isYearFirst, first, last);
  const year = digitsValue(graph, yearDigits);
  const century = graph.where(graph.op('Less', year, FIRST_SHORT_YEAR), 2000, 1900);
  const day = graph.where(isYearFirst, last, dateOrder === 'mdy' ? middle : first);
  return {
    year: graph.where(matches(graph, yearDigits, String.raw`\d\d`), graph.op('Add', year, century), year),
    month: digitsValue(graph, dateOrder === 'mdy' ? graph.where(isYearFirst, middle, first) : middle),
    // A month alone stands for its first day.
    day: graph.where(graph.op('Equal', day, text('')), 1, digitsValue(graph, day)),
  };
}

/** Seconds from midnight in UTC. Empty text is midnight. */
function secondsOf(graph: Graph, time: string): string {
  const zone = cut(graph, time, ['+', '-']);
  const clock = cut(graph, zone.before, [' ', 'Z', 'A', 'a', 'P', 'p']).before;
  const [hours, minutes, seconds] = pieces(graph, clock, 3, ':').map((digits) => digitsValue(graph, digits));
  const afternoon = graph.where(matches(graph, time, '.*[Pp][Mm].*'), 12, 0);
  const ofDay = graph.where(
    matches(graph, time, '.*[Mm].*'),
    graph.op('Add', remainder(graph, hours, 12), afternoon),
    hours,
  );

  const offsetDigits = concat(graph, pieces(graph, zone.after, 2, ':'));
  const offset = graph.op(
    'Mul',
    digitsValue(graph, offsetDigits),
    graph.where(matches(graph, offsetDigits, '..'), 100, 1),
  );
  const offsetMinutes = graph.op(
    'Add',
    graph.op('Mul', quotient(graph, offset, 100), 60),
    remainder(graph, offset, 100),
  );
  const correction = graph.op('Mul', offsetMinutes, graph.where(matches(graph, time, '.*-.*'), 1, -1));
  const wholeMinutes = graph.chain('Add', [graph.op('Mul', ofDay, 60), minutes, correction]);
  return graph.op('Add', graph.op('Mul', wholeMinutes, 60), seconds);
}

/** Whole microseconds since 1970. */
function microsOf(graph: Graph, days: string, seconds: string): string {
  const time = graph.op('Floor', graph.op('Add', graph.op('Mul', seconds, MICROS_PER_SECOND), MICRO_SLACK));
  return graph.op('Add', graph.op('Mul', days, SECONDS_PER_DAY * MICROS_PER_SECOND), time);
}

function textMicros(graph: Graph, x: string, spelling: Spelling): string {
  // The T of "UTC" is no delimiter.
  const { before: date, after: time } = cut(graph, cut(graph, x, ['U']).before, ['T']);
  const spaced = cut(graph, date, [' ']);
  const days = daysOf(graph, civilDateOf(graph, spaced.before, spelling));
  return microsOf(graph, days, secondsOf(graph, concat(graph, [time, spaced.after])));
}

/** The kinds of number are told apart by size, as `dateOfNumber` does: spreadsheet days, 20240325, Unix time. */
function numberMicros(graph: Graph, x: string): string {
  const within = (low: number, high: number): string =>
    graph.op('And', graph.op('GreaterOrEqual', x, low), graph.op('Less', x, high));
  const rounded = (value: string): string => graph.op('Floor', graph.op('Add', value, 0.5));
  const digits = {
    year: quotient(graph, x, 1e4),
    month: remainder(graph, quotient(graph, x, 100), 100),
    day: remainder(graph, x, 100),
  };
  const isDigits = graph.op('And', within(1e7, 1e8), graph.op('Equal', x, graph.op('Floor', x)));
  const sheetSeconds = rounded(graph.op('Mul', graph.op('Sub', x, SHEET_DAYS_TO_1970), SECONDS_PER_DAY));
  const readings: [when: string, millis: string][] = [
    [within(1e4, 1e5), graph.op('Mul', sheetSeconds, 1000)],
    [isDigits, graph.op('Mul', daysOf(graph, digits), 1000 * SECONDS_PER_DAY)],
    [within(1e8, 1e11), rounded(graph.op('Mul', x, 1000))],
    [within(1e11, 1e13), rounded(x)],
  ];
  const millis = readings.reduce((otherwise, [when, value]) => graph.where(when, value, otherwise), graph.tensor(NaN));
  return graph.op('Mul', millis, 1000);
}

export const describeDates = ({ dateOrder, numbered, period }: Spelling): string => {
  if (period) return '2024-03-25, or a period such as 2024-03, Mar 2024, 2024-Q1 or 2024-W12';
  const others = { dmy: ' or 25/03/2024', mdy: ' or 03/25/2024', ymd: ' or 24/03/25', none: '' }[dateOrder ?? 'none'];
  return `2024-03-25${others}${numbered ? ' or 20240325' : ''}, with or without a time`;
};

/** Text without a digit is a gap, as it is for us. Other text that the graph cannot read stops the run, since we might read it. */
export function readDates(scope: Scope, { name, type, spelling = {} }: InputField): string {
  const { graph } = scope;
  const markers = spelling.missing ?? [];
  const given = markers.length === 0 ? name : graph.where(graph.isAmong(markers, name), text(''), name);
  const isDate = matches(graph, given, datePattern(spelling));
  let micros = graph.where(isDate, textMicros(graph, graph.where(isDate, given, text('1970-01-01')), spelling), NaN);
  let isRead = graph.op('Or', isDate, matches(graph, given, String.raw`\D*`));
  if (spelling.numbered) {
    const isNumber = matches(graph, given, NUMBER);
    micros = graph.where(
      isNumber,
      numberMicros(graph, digitsValue(graph, graph.where(isNumber, given, text('')))),
      micros,
    );
    isRead = graph.op('Or', isRead, isNumber);
  }
  if (spelling.period) {
    const days = periodDays(graph, given);
    const isPeriod = graph.op('Not', graph.op('IsNaN', days));
    micros = graph.where(isPeriod, graph.op('Mul', days, SECONDS_PER_DAY * MICROS_PER_SECOND), micros);
    isRead = graph.op('Or', isRead, isPeriod);
  }
  scope.refuse(
    'error',
    graph.op('Not', isRead),
    name,
    `holds a date that is not written as ${describeDates(spelling)}.`,
  );
  return type === 'date' ? quotient(graph, micros, SECONDS_PER_DAY * MICROS_PER_SECOND) : micros;
}

// The Gregorian calendar in arithmetic on doubles. Years are counted from March, which puts the leap day last:
// Howard Hinnant, "chrono-Compatible Low-Level Date Algorithms".
import type { Graph, Operand } from './graph/graph.js';

export const SECONDS_PER_DAY = 86_400;
export const MICROS_PER_SECOND = 1e6;

/** The days in 400 years, and from 0000-03-01 to 1970-01-01. */
const ERA_DAYS = 146_097;
const EPOCH_DAYS = 719_468;

export interface CivilDate {
  readonly year: string;
  readonly month: string;
  readonly day: string;
}

export const quotient = (graph: Graph, x: Operand, divisor: number): string =>
  graph.op('Floor', graph.op('Div', x, divisor));

/** Never negative. */
export const remainder = (graph: Graph, x: Operand, divisor: number): string =>
  graph.op('Sub', x, graph.op('Mul', quotient(graph, x, divisor), divisor));

/** The days before a month, in a year that starts in March. */
const daysBeforeMonth = (graph: Graph, sinceMarch: string): string =>
  quotient(graph, graph.op('Add', graph.op('Mul', sinceMarch, 153), 2), 5);

function daysBeforeYear(graph: Graph, year: string): string {
  const leapDays = graph.op(
    'Sub',
    graph.op('Add', quotient(graph, year, 4), quotient(graph, year, 400)),
    quotient(graph, year, 100),
  );
  return graph.op('Add', graph.op('Mul', year, 365), leapDays);
}

/** From days since 1970. */
export function civilDate(graph: Graph, days: string): CivilDate {
  const sinceYearZero = graph.op('Add', days, EPOCH_DAYS);
  const dayOfEra = remainder(graph, sinceYearZero, ERA_DAYS);
  const leapDays = graph.op(
    'Sub',
    graph.op('Add', quotient(graph, dayOfEra, 1460), quotient(graph, dayOfEra, ERA_DAYS - 1)),
    quotient(graph, dayOfEra, 36_524),
  );
  const yearOfEra = quotient(graph, graph.op('Sub', dayOfEra, leapDays), 365);
  const dayOfYear = graph.op('Sub', dayOfEra, daysBeforeYear(graph, yearOfEra));
  const sinceMarch = quotient(graph, graph.op('Add', graph.op('Mul', dayOfYear, 5), 2), 153);
  const sinceJanuary = graph.op('Add', sinceMarch, 2);
  const eraYears = graph.op('Mul', quotient(graph, sinceYearZero, ERA_DAYS), 400);
  return {
    year: graph.chain('Add', [eraYears, yearOfEra, quotient(graph, sinceJanuary, 12)]),
    month: graph.op('Add', remainder(graph, sinceJanuary, 12), 1),
    day: graph.op('Add', graph.op('Sub', dayOfYear, daysBeforeMonth(graph, sinceMarch)), 1),
  };
}

/** Days since 1970, or NaN if there is no such day. */
export function daysOf(graph: Graph, { year, month, day }: CivilDate): string {
  const monthsFromMarch = graph.op('Sub', month, 3);
  const marchYear = graph.op('Add', year, quotient(graph, monthsFromMarch, 12));
  const dayOfYear = graph.op('Add', daysBeforeMonth(graph, remainder(graph, monthsFromMarch, 12)), day);
  const days = graph.chain('Add', [daysBeforeYear(graph, marchYear), dayOfYear, -1 - EPOCH_DAYS]);
  // 30 February comes back as a day in March.
  return graph.where(graph.op('Equal', civilDate(graph, days).month, month), days, NaN);
}

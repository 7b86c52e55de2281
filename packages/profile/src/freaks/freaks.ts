import { counted, inWords } from '@autopipe/core/internal';
import { finitePart } from '../counting/moments.js';
import { countDoubles } from '../counting/numbers.js';
import type { FreakValue } from '../types.js';
import { outlineOf, type Entry, type Outline } from './outline.js';
import { looksLikePlaceholder } from './placeholder.js';
import { judgeTail, type TailVerdict } from './tail.js';

/** Freaks are few: up to this share of the rows, or a handful in a small table. More are a population of their own. */
const FREAK_SHARE = 0.01;
const HANDFUL = 3;
const HANDFUL_SHARE = 0.1;
const MOST_FREAKS = 200;
/** How many values, and rows of each, a message names. */
const NAMED = 3;

/** The values of a column that do not belong with the rest. */
export interface Freaks {
  /** The outermost first, the high end before the low. Empty for nearly every column. */
  readonly values: readonly FreakValue[];
  /**
   * Those values, and no others of this column, lie below `low` or above `high`. The bounds are there even when no value
   * does, to judge other rows by; they are infinite where the column has too few values to say.
   */
  readonly low: number;
  readonly high: number;
  /** The least and the greatest of the other values. */
  readonly usual: readonly [min: number, max: number];
}

/** Only rows that differ from the most frequent value count, or the few amounts among many zeros would all be freaks. */
function mostFreaksIn({ rows, modeRows }: Outline): number {
  const varied = rows - modeRows + 1;
  const share = Math.min(FREAK_SHARE * varied, Math.sqrt(varied), MOST_FREAKS);
  return Math.max(Math.ceil(share), Math.min(HANDFUL, Math.ceil(HANDFUL_SHARE * varied)));
}

/** Judges one end, without the values beyond `otherBound` at the other. */
function judgeEnd(outline: Outline, direction: 1 | -1, otherBound: number): TailVerdict {
  const [own, other] = direction > 0 ? [outline.highest, outline.lowest] : [outline.lowest, outline.highest];
  const belongs = (value: number): boolean => -direction * value <= otherBound;
  const turn = (value: number): number => direction * value;
  const leftOut = other.reduce((total, { value, count }) => (belongs(value) ? total : total + count), 0);
  const sample = outline.sample.filter(belongs).map(turn);
  return judgeTail({
    entries: own.filter(({ value }) => belongs(value)).map(({ value, count }) => ({ value: turn(value), count })),
    sample: direction > 0 ? sample : sample.reverse(),
    rows: outline.rows - leftOut,
    mostFreaks: mostFreaksIn(outline),
    turned: direction < 0,
  });
}

/** `Freaks` without their rows. */
export function freaksIn(outline: Outline): Freaks {
  // A far value at one end widens the scale by which the other is judged, so the high end gets a second look.
  const first = judgeEnd(outline, 1, Infinity);
  const low = judgeEnd(outline, -1, first.bound);
  const high = low.beyond > 0 ? judgeEnd(outline, 1, low.bound) : first;
  const named = ({ value, count }: Entry): FreakValue => ({
    value,
    count,
    kind: looksLikePlaceholder(value) ? 'placeholder' : 'freak',
    rows: [],
  });
  return {
    values: [...outline.highest.slice(0, high.beyond), ...outline.lowest.slice(0, low.beyond)].map(named),
    low: -low.bound,
    high: high.bound,
    usual: [outline.lowest.at(low.beyond)?.value ?? NaN, outline.highest.at(high.beyond)?.value ?? NaN],
  };
}

/** Fills in up to `limit` rows of each value. */
export function withRows(freaks: Freaks, numbers: Float64Array, limit = Infinity): Freaks {
  if (freaks.values.length === 0) return freaks;
  const { low, high } = freaks;
  const rows = new Map(freaks.values.map(({ value }): [number, number[]] => [value, []]));
  for (let row = 0; row < numbers.length; row++) {
    const found = numbers[row] < low || numbers[row] > high ? rows.get(numbers[row]) : undefined;
    if (found && found.length < limit) found.push(row + 1);
  }
  return { ...freaks, values: freaks.values.map((freak) => ({ ...freak, rows: rows.get(freak.value) ?? [] })) };
}

/**
 * Finds the few values beyond a gap of orders of magnitude, and placeholders far outside the rest, with all their rows.
 * A heavy tail, amounts among many zeros and a rare flag have none. Gaps and infinities are passed over, so rows that
 * must take no part can be given as NaN, and the others keep their numbers.
 */
export function findFreaks(numbers: Float64Array): Freaks {
  return withRows(freaksIn(outlineOf(finitePart(countDoubles(numbers)))), numbers);
}

function describeFreak({ value, count, rows }: FreakValue): string {
  const shown = rows.slice(0, NAMED).map(String);
  if (shown.length === 0) return `${value} in ${counted(count, 'row')}`;
  if (shown.length === count) return `${value} in ${count === 1 ? 'row' : 'rows'} ${inWords(shown)}`;
  return `${value} in ${counted(count, 'row')} (${shown.join(', ')}, …)`;
}

/** Widened to the second digit of its width, so that its ends are no row's own values. */
function describeRange([min, max]: Freaks['usual']): string {
  const step = 10 ** (Math.floor(Math.log10(max - min)) - 1);
  const onStep = (value: number, round: (steps: number) => number): number =>
    step > 0 && step < Infinity
      ? Number((round(Number((value / step).toPrecision(12))) * step).toPrecision(12))
      : value;
  return `${onStep(min, Math.floor)} to ${onStep(max, Math.ceil)}`;
}

/** `99999999 in row 18 and -999 in 10 rows (8, 108, 208, …), far from its other values (210 to 910)`. */
export function describeFreaks({ values, usual }: Pick<Freaks, 'values' | 'usual'>): string {
  const named = values.slice(0, NAMED).map(describeFreak);
  if (values.length > NAMED) named.push(counted(values.length - NAMED, 'more such value'));
  return `${inWords(named)}, far from its other values (${describeRange(usual)})`;
}

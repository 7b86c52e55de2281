import { column, defineStage, doubleColumn, isValid, numeric, text } from '@autopipe/core';
import { isUsualMarker, memoize, numberPatterns } from '@autopipe/core/internal';
import * as z from 'zod';
import { foldCase } from './tokens.js';

const params = z.strictObject({
  inputCol: column('Text that holds a number.'),
  outputCol: column('Number to add. Text that cannot be read gives a gap, and is counted.'),
  format: z
    .enum(['amount', 'clock', 'part'])
    .default('amount')
    .describe(
      '`amount` reads `292.1 kg` or `1h 30m`. `clock` reads `8:15 PM` or `104:52:06` as hours. `part` takes one of several numbers, as in `120/80`.',
    ),
  decimal: z.enum(['.', ',']).default('.').describe('The decimal mark, where a number could be read with either.'),
  units: z
    .array(z.strictObject({ name: z.string(), factor: z.number() }))
    .default([{ name: '', factor: 1 }])
    .describe('For `amount`: each unit in lower case without blanks, and its worth. That of a bare number is `""`.'),
  shortClock: z.enum(['hours', 'minutes']).default('hours').describe('For `clock`: what the 4 of `4:52` counts.'),
  part: z.int().nonnegative().default(0).describe('For `part`: which number, from 0.'),
  words: z.array(z.string()).default([]).describe('Texts that stand in place of a number, written like the units.'),
  fences: z
    .array(z.number())
    .length(2)
    .optional()
    .describe('A number outside these two is counted as far out of range.'),
  unitCol: column('For `amount`: column to add, with the place of the first unit among `units`, or -1.').optional(),
  wordCol: column('Column to add: 1 for the first of `words`, 2 for the second, and 0 for anything else.').optional(),
});

/** How a text is read as a number. */
export type NumberFormat = Omit<z.input<typeof params>, 'inputCol' | 'outputCol' | 'wordCol' | 'unitCol'>;
type Format = Required<Omit<NumberFormat, 'fences'>>;

const BLANKS = new RegExp(numberPatterns.blanks, 'gu');
const OPENING = new RegExp(numberPatterns.opening);
const TERM = new RegExp(numberPatterns.term, 'g');
const WITH_POINT = new RegExp(numberPatterns['.']);
const WITH_COMMA = new RegExp(numberPatterns[',']);
const PART = new RegExp(numberPatterns.part, 'g');
const CLOCK = new RegExp(numberPatterns.clock);

/** A text in the form that units and words are compared in. */
export const compacted = (given: string): string => foldCase(given).replace(BLANKS, '');

/** A compacted text's sign, the unit before its first number, and its numbers with the unit after each. */
export function amountTerms(given: string): { sign: number; prefix: string; terms: [digits: string, unit: string][] } {
  const whole = given.replace(/^\./, '0.');
  const [, sign = '', prefix = ''] = OPENING.exec(whole) ?? [];
  const terms = Array.from(whole.matchAll(TERM), ([, digits, unit]): [string, string] => [digits, unit]);
  return { sign: sign === '' || sign === '+' ? 1 : -1, prefix, terms };
}

/** The unit before a compacted text's first number, or else the one after it. */
export function firstUnit(given: string): string | undefined {
  const { prefix, terms } = amountTerms(given);
  return prefix === '' ? terms.at(0)?.[1] : prefix;
}

/** The decimal marks with which these digits are a number. */
export const decimalMarks = (digits: string): Record<Format['decimal'], boolean> => ({
  '.': WITH_POINT.test(digits),
  ',': WITH_COMMA.test(digits),
});

function digitsValue(digits: string, decimal: Format['decimal']): number {
  const fits = decimalMarks(digits);
  if (fits[','] && (decimal === ',' || !fits['.'])) return Number(digits.replaceAll('.', '').replace(',', '.'));
  return fits['.'] ? Number(digits.replaceAll(',', '')) : NaN;
}

function readAmount(given: string, { decimal, units }: Format): number {
  const factorOf = (unit: string): number => units.find(({ name }) => name === unit)?.factor ?? NaN;
  const { sign, prefix, terms } = amountTerms(given);
  let sum = terms.length === 0 ? NaN : 0;
  for (const [digits, unit] of terms) {
    // The 30 of `1h30` is in a unit that is left unsaid.
    if (unit === '' && terms.length > 1) return NaN;
    sum += digitsValue(digits, decimal) * (unit === '' && prefix !== '' ? 1 : factorOf(unit));
  }
  return sign * (prefix === '' ? 1 : factorOf(prefix)) * sum;
}

function readClock(given: string, { shortClock }: Format): number {
  const match = CLOCK.exec(given) as (string | undefined)[] | null;
  if (!match) return NaN;
  const [, days = '0', sign, first, second = '0', third, fraction = '0', half] = match;
  const lead = half === undefined ? Number(first) : (Number(first) % 12) + (half === 'p' ? 12 : 0);
  const last = Number(`${third ?? second}.${fraction}`);
  const hours = lead + (third === undefined ? last : Number(second) + last / 60) / 60;
  const scale = third === undefined && shortClock === 'minutes' ? 60 : 1;
  return 24 * Number(days) + ((sign === '-' ? -1 : 1) * hours) / scale;
}

function readPart(given: string, { decimal, part }: Format): number {
  return Number((decimal === ',' ? given.replaceAll(',', '.') : given).match(PART)?.[part]);
}

const readers = { amount: readAmount, clock: readClock, part: readPart };

/** Returns a function that gives a text's number, or NaN. */
export function numberReader(format: NumberFormat): (text: string) => number {
  const p = params.parse({ ...format, inputCol: '_', outputCol: '_' }, { jitless: true });
  return (given) => readers[p.format](compacted(given), p);
}

interface Reading {
  readonly value: number;
  readonly word: number;
  readonly unit: number;
  readonly isUnreadable: boolean;
}

const GAP: Reading = { value: NaN, word: 0, unit: -1, isUnreadable: false };

const readingOf = memoize((p: Format) => (given: string): Reading => {
  const plain = compacted(given);
  const word = p.words.indexOf(plain) + 1;
  const value = word > 0 ? NaN : readers[p.format](plain, p);
  const unit = p.format === 'amount' && !Number.isNaN(value) ? firstUnit(plain) : undefined;
  return {
    value,
    word,
    unit: p.units.findIndex(({ name }) => name === unit),
    isUnreadable: Number.isNaN(value) && word === 0 && plain !== '' && !isUsualMarker(plain),
  };
});

/** Reads numbers with a unit, clock times and durations from text. */
export const parseNumber = defineStage({
  kind: 'ParseNumber',
  summary: 'Reads a number from text: an amount with its unit, a clock time or a duration, or one of several numbers.',
  params,
  reads: (p) => ({ input: text(p.inputCol) }),
  writes: (p) => ({
    output: numeric(p.outputCol),
    word: p.wordCol === undefined ? undefined : numeric(p.wordCol),
    unit: p.unitCol === undefined ? undefined : numeric(p.unitCol),
  }),
  transform({ input }, _state, p, context) {
    const read = readingOf(p);
    const [low, high] = p.fences ?? [-Infinity, Infinity];
    const values = new Float64Array(context.rows);
    const words = new Float64Array(context.rows);
    const units = new Float64Array(context.rows);
    context.fill(() => {
      const byEntry = new Array<Reading | undefined>(input.dictionary.length);
      for (let row = 0; row < values.length; row++) {
        const entry = input.values[row];
        const reading = isValid(input.validity, row) ? (byEntry[entry] ??= read(input.dictionary[entry])) : GAP;
        values[row] = reading.value;
        words[row] = reading.word;
        units[row] = reading.unit;
        if (reading.isUnreadable) context.unparsed?.(input);
        else if (reading.value < low || reading.value > high) context.outOfRange?.(input);
      }
    });
    return {
      output: doubleColumn(values),
      word: p.wordCol === undefined ? undefined : doubleColumn(words),
      unit: p.unitCol === undefined ? undefined : doubleColumn(units),
    };
  },
});

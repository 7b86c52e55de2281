import { scanDate, type DateText } from './dates.js';
import { isUsualMarker } from './markers.js';
import { groupMark, scanNumber, type NumberText } from './numbers.js';
import type { DateOrder, DecimalMark } from './spelling.js';

/** A value and its row, counted from 1. */
export interface Witness {
  readonly text: string;
  readonly row: number;
}

export const earlier = (a: Witness | undefined, b: Witness | undefined): Witness | undefined =>
  a && b ? (a.row <= b.row ? a : b) : (a ?? b);

/** How well one way of reading fits a column. */
export class Fit {
  count = 0;
  /** The first value that it cannot read. */
  misfit: Witness | undefined;

  note(fits: boolean, text: string, count: number, row: number): void {
    if (fits) this.count += count;
    else if (!this.misfit || row < this.misfit.row) this.misfit = { text, row };
  }
}

/** The fit of a decimal mark, with what it takes to hold the numbers that it reads. */
export class NumberFit extends Fit {
  thousands: string | undefined;
  /** Whether any number is written with a fraction or an exponent. */
  hasFraction = false;
  largest = 0;
  /** Whether a whole number is beyond 64 bits, and the first that a double would round. */
  overflows = false;
  inexact: Witness | undefined;

  measure(digits: string, number: number, text: string, row: number): void {
    this.largest = Math.max(this.largest, number < 0 ? -number - 1 : number);
    if (/[.eI]/.test(digits)) this.hasFraction = true;
    // Once one is inexact, only a number near 2^63 can tell more.
    else if (!Number.isSafeInteger(number) && (!this.inexact || Math.abs(number) > 9e18)) {
      const whole = BigInt(digits);
      this.overflows ||= BigInt.asIntN(64, whole) !== whole;
      const exact = Number.isFinite(number) && (String(number) === digits || BigInt(number) === whole);
      if (!exact) this.inexact = earlier(this.inexact, { text, row });
    }
  }
}

const START_OF_2040 = 25_567;

/** The fit of a date order, with what it makes of the dates whose year has two digits. */
export class DateFit extends Fit {
  /** The first that falls so late that the century before is likelier. */
  lateShortYear: Witness | undefined;
  #first = Infinity;
  #last = -Infinity;

  /** How many days they cover. */
  get span(): number {
    return this.#last - this.#first;
  }

  measure(days: number | undefined, witness: Witness): void {
    if (days === undefined) return;
    this.#first = Math.min(this.#first, days);
    this.#last = Math.max(this.#last, days);
    if (days >= START_OF_2040) this.lateShortYear = earlier(this.lateShortYear, witness);
  }
}

/** Whether a number is a day from 1990 to 2039, as a spreadsheet counts them. */
export const isLikeDays = (number: number): boolean => number >= 32_874 && number < 51_136;

/** An IPv4 address, or a phone number in three groups. Either could pass for a number with thousands. */
const address = /^(?:(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)(?:\.(?=.)|$)){4}|\d{3} \d{3} \d{3})$/;

/** How many of a column's units, and of its words, are remembered. */
const MOST_EXAMPLES = 8;
/** A column is text beyond doubt once this many of its entries, and most of its values, are neither numbers nor dates. */
const WORDS_THAT_PROVE_TEXT = 200;

/** What a column's values show about its type and spelling. It takes the same room however many they are. */
export class Evidence {
  /** How many values are neither blank nor a missing marker. */
  values = 0;
  readonly markers = new Map<string, number>();
  readonly marks: Record<DecimalMark, NumberFit> = { '.': new NumberFit(), ',': new NumberFit() };
  readonly orders: Record<DateOrder, DateFit> = { ymd: new DateFit(), dmy: new DateFit(), mdy: new DateFit() };
  /** Numbers and dates in any spelling, and `true` or `false`. */
  readonly numbers = new Fit();
  readonly dates = new Fit();
  readonly booleans = new Fit();
  /** The first few units, each with its first value. The unit of a bare number is `''`. */
  readonly units = new Map<string, Witness>();
  /** The first few words: values that are neither numbers nor dates. */
  readonly words = new Map<string, number>();
  /** The first number, and the first date, that has two readings. */
  twoNumbers: Witness | undefined;
  twoDates: Witness | undefined;
  /** The first date whose year has two digits. */
  shortYear: Witness | undefined;
  /** How many numbers are bare digits, and the largest of them as far as nine digits tell. */
  bare = 0;
  largestBare = 0;
  /** How many numbers were stored as numbers, not written as text. */
  stored = 0;
  allLikeDays = true;
  allLikeAddresses = true;
  hasCode = false;
  hasTime = false;
  /** Whether any date leaves its order to the reader. */
  hasOrder = false;
  /** Whether any word is two capitals, beside which `NA` is a code too. */
  hasInitials = false;
  #wordEntries = 0;
  #wordCount = 0;
  readonly #missing: readonly string[];
  readonly #thorough: boolean;

  /** `missing` are markers besides the usual ones. Unless `thorough`, a column that is plainly text is only skimmed. */
  constructor(missing: readonly string[] = [], thorough = false) {
    this.#missing = missing;
    this.#thorough = thorough;
  }

  /** Whether every cell so far was blank. */
  get isEmpty(): boolean {
    return this.values + this.markers.size === 0;
  }

  get isText(): boolean {
    return !this.#thorough && this.#wordEntries >= WORDS_THAT_PROVE_TEXT && this.#wordCount * 2 > this.values;
  }

  /** Takes note of a text that occurs `count` times, first in `row`. */
  add(given: string, count: number, row: number): void {
    const text = given.trim();
    if (text === '') return;
    if (isUsualMarker(text) || this.#missing.includes(text)) {
      this.markers.set(text, (this.markers.get(text) ?? 0) + count);
      return;
    }
    if (text.length === 2 && /^[A-Z]{2}$/.test(text)) this.hasInitials = true;
    if (this.isText) return;
    const date = scanDate(text);
    const number = date ? undefined : scanNumber(text);
    this.#note(text, count, row, number, date);
    if (number) this.#addNumber(number, text, count, row);
    else if (date) this.#addDate(date, text, row);
    else if (!/^(?:true|false)$/i.test(text)) {
      this.#wordEntries++;
      this.#wordCount += count;
      if (this.words.size < MOST_EXAMPLES || this.words.has(text))
        this.words.set(text, (this.words.get(text) ?? 0) + count);
    }
  }

  /** Takes note of numbers that were stored as numbers, and so have no spelling. `value` stands for `count` of them. */
  addStored(value: number | bigint, count: number, row: number): void {
    const text = String(value);
    this.stored += count;
    this.#note(text, count, row, { point: text, comma: text, body: text, isCode: false }, undefined);
  }

  #note(text: string, count: number, row: number, number: NumberText | undefined, date: DateText | undefined): void {
    this.values += count;
    this.allLikeAddresses &&= address.test(text);
    this.numbers.note(number !== undefined, text, count, row);
    this.dates.note(date !== undefined, text, count, row);
    this.booleans.note(!number && !date && /^(?:true|false)$/i.test(text), text, count, row);
    this.marks['.'].note(number?.point !== undefined, text, count, row);
    this.marks[','].note(number?.comma !== undefined, text, count, row);
    this.orders.ymd.note(date?.ymd !== undefined, text, count, row);
    this.orders.dmy.note(date?.dmy !== undefined, text, count, row);
    this.orders.mdy.note(date?.mdy !== undefined, text, count, row);
    if (!number) return;
    const { point, comma } = number;
    const value = Number(point ?? comma);
    this.allLikeDays &&= isLikeDays(value);
    if (point !== undefined) this.marks['.'].measure(point, value, text, row);
    if (comma !== undefined) this.marks[','].measure(comma, comma === point ? value : Number(comma), text, row);
  }

  #addNumber(number: NumberText, text: string, count: number, row: number): void {
    const { point, comma, unit = '', body } = number;
    this.hasCode ||= number.isCode;
    if (this.units.size < MOST_EXAMPLES && !this.units.has(unit) && body !== '') this.units.set(unit, { text, row });
    if (/^\d+$/.test(body)) {
      this.bare += count;
      this.largestBare = Math.max(this.largestBare, Number(body.slice(0, 9)));
      return;
    }
    if (point !== undefined) this.marks['.'].thousands ??= groupMark(number, '.');
    if (comma !== undefined) this.marks[','].thousands ??= groupMark(number, ',');
    if (point && comma && point !== comma) this.twoNumbers = earlier(this.twoNumbers, { text, row });
  }

  #addDate(date: DateText, text: string, row: number): void {
    const { dmy, mdy, fixed, time } = date;
    this.hasTime ||= time !== undefined;
    this.hasOrder ||= !fixed;
    if (dmy !== undefined && mdy !== undefined && dmy !== mdy) this.twoDates = earlier(this.twoDates, { text, row });
    if (!date.hasShortYear) return;
    this.shortYear = earlier(this.shortYear, { text, row });
    for (const order of ['ymd', 'dmy', 'mdy'] as const) this.orders[order].measure(date[order], { text, row });
  }
}

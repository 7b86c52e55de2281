import { AutopipeError, type Column, type DataType, type Spelling, type StringColumn } from '@autopipe/core';
import {
  allValid,
  blankColumn,
  numericMarkers,
  parseText,
  quote,
  setValid,
  storeNumber,
  textValue,
  withoutIdleValidity,
  type Parsed,
  type Scalar,
  type Stored,
  type Verdict,
} from '@autopipe/core/internal';
import { limits } from './limits.js';

function grown<T extends Float64Array | Int32Array>(old: T, capacity: number): T {
  const array = new (old.constructor as new (length: number) => T)(capacity);
  array.set(old);
  return array;
}

/** A large array keeps a little spare room rather than be copied. Its untouched pages cost no memory. */
function fitted<T extends Float64Array | Int32Array>(array: T, rows: number): T {
  if (array.length === rows) return array;
  return (rows > 100_000 && array.length < 1.25 * rows ? array.subarray(0, rows) : array.slice(0, rows)) as T;
}

/** A column with a value in fewer than one of this many rows takes less room as a list of its cells. */
const SPARSE_SPACING = 8;

/** A column's cells before its type is known: each row holds a number, a text or nothing. */
export class Draft {
  /** NaN, or past the end, where a row holds no number. */
  #numbers = new Float64Array();
  #numberRows = 0;
  #numberCount = 0;
  /** A text's place in `#texts` plus one; 0, or past the end, where a row holds none. */
  #codes = new Int32Array();
  #texts: string[] = [];
  /** The codes of the texts that were added by `codeOf`. */
  readonly #known = new Map<string, number>();
  /** Cells that came one by one and far apart. They get no place for each row unless the column fills up. */
  #sparse: { readonly rows: number[]; readonly values: Scalar[] } | undefined = { rows: [], values: [] };
  readonly #name: string;

  constructor(name: string) {
    this.#name = name;
  }

  codeOf(text: string): number {
    let code = this.#known.get(text);
    if (code !== undefined) return code;
    code = this.append(text);
    if (this.#known.size < limits.distinctTexts) this.#known.set(text, code);
    return code;
  }

  /** A code of its own, for a text that is unlikely to come again. If it is a timestamp or an id, it is never looked up. */
  append(text: string): number {
    return this.#texts.push(text);
  }

  /** Stores the numbers of the rows from `row` on, `count` of which are not NaN. `expected` is the likely row total. */
  putNumbers(row: number, numbers: Float64Array, count: number, expected: number): void {
    this.#reserveNumbers(row, row + numbers.length, expected);
    this.#numbers.set(numbers, row);
    this.#numberCount += count;
  }

  /** Stores texts for the rows from `row` on. `recoded` turns `codes` into this draft's own. */
  putCodes(row: number, codes: Int32Array, recoded: Int32Array, expected: number): void {
    const own = this.#reserveCodes(row + codes.length, expected);
    for (let at = 0; at < codes.length; at++) own[row + at] = recoded[codes[at]];
  }

  /** Stores one cell. Rows must come in order. */
  put(row: number, value: Scalar): void {
    if (this.#sparse) {
      this.#sparse.rows.push(row);
      if (SPARSE_SPACING * this.#sparse.values.push(value) > row) this.#spread(0);
      return;
    }
    if (typeof value !== 'number') this.#reserveCodes(row + 1, 0)[row] = this.codeOf(String(value));
    else {
      this.#reserveNumbers(row, row + 1, 0);
      this.#numbers[row] = value;
      this.#numberCount++;
    }
  }

  /** The finished column, which takes over the draft's arrays. `restore` undoes what a writer did to a text. */
  finish(rows: number, verdict: Verdict, restore: (text: string) => string = (text) => text): Parsed {
    const { type, spelling } = verdict;
    this.#spread(rows);
    const parsed =
      type === 'string'
        ? { column: this.#asText(rows, verdict, restore), count: 0 }
        : this.#asValues(rows, verdict, restore);
    this.#numbers = new Float64Array();
    this.#codes = new Int32Array();
    this.#texts = [];
    this.#known.clear();
    // A model that was trained with words among these values must take such words when it scores.
    const hasStrays = parsed.count > 0 && type !== 'boolean';
    const mostly = type === 'date' || type === 'timestamp' ? type : 'double';
    const spelt: Spelling = hasStrays ? { ...spelling, mostly } : spelling;
    if (Object.keys(spelt).length === 0) return parsed;
    return { ...parsed, column: { ...parsed.column, attributes: { spelling: spelt } } };
  }

  /** Gives the sparse cells their places, in arrays of the `expected` length. */
  #spread(expected: number): void {
    const { rows = [], values = [] } = this.#sparse ?? {};
    this.#sparse = undefined;
    if (values.some((value) => typeof value === 'number')) this.#numbers = new Float64Array(expected);
    if (values.some((value) => typeof value !== 'number')) this.#codes = new Int32Array(expected);
    rows.forEach((row, at) => this.put(row, values[at]));
  }

  #reserveNumbers(start: number, end: number, expected: number): void {
    if (end > this.#numbers.length) this.#numbers = grown(this.#numbers, expected >= end ? expected : 2 * end);
    if (this.#numberRows < start) this.#numbers.fill(NaN, this.#numberRows, start);
    this.#numberRows = end;
  }

  #reserveCodes(end: number, expected: number): Int32Array {
    if (end > this.#codes.length) this.#codes = grown(this.#codes, expected >= end ? expected : 2 * end);
    return this.#codes;
  }

  #asText(rows: number, { spelling, keepsEmpty }: Verdict, restore: (text: string) => string): StringColumn {
    const values = fitted(this.#reserveCodes(rows, rows), rows);
    for (let row = 0; this.#numberCount > 0 && row < this.#numberRows; row++) {
      if (!Number.isNaN(this.#numbers[row])) values[row] = this.codeOf(String(this.#numbers[row]));
    }
    const empty = keepsEmpty && values.includes(0) ? this.codeOf('') : 0;
    const codes = new Map<string, number>();
    const recoded = new Int32Array(this.#texts.length + 1);
    this.#texts.forEach((given, at) => {
      // A marker is looked for before a guard comes off, so that the text "-" is not taken for one.
      const value = textValue(given, spelling);
      const text = value && restore(value);
      recoded[at + 1] = text === null ? -1 : (codes.get(text) ?? this.#enter(codes, text));
    });
    const dictionary = [...codes.keys()];
    recoded[0] = empty === 0 ? -1 : recoded[empty];
    const validity = allValid(rows);
    const gaps = recode(values, recoded, validity);
    return { type: 'string', length: rows, values, dictionary, validity: gaps ? validity : null };
  }

  #enter(codes: Map<string, number>, text: string): number {
    if (codes.size < limits.distinctTexts) return codes.set(text, codes.size).size - 1;
    const message = `${quote(this.#name)} has more than 16 million distinct texts, which is the limit for one frame. Take a sample.`;
    throw new AutopipeError('limit-exceeded', message, { column: this.#name });
  }

  #asValues(rows: number, { type, spelling }: Verdict, restore: (text: string) => string): Parsed {
    const markers = numericMarkers(spelling);
    if (this.#numberCount > 0 || type === 'double') this.#reserveNumbers(rows, rows, rows);
    const numbers = this.#numbers;
    const codes = this.#codes;
    const base = { length: rows, validity: null };
    const column: Column =
      type === 'double' ? { ...base, type, values: fitted(numbers, rows) } : { ...blankColumn(type, rows), ...base };
    const { values } = column as { values: Record<number, number | bigint> };
    if (type === 'double' && this.#texts.length === 0 && markers.length === 0) {
      const validity = this.#numberCount === rows ? null : validityOfNumbers(numbers, rows);
      return { column: { ...column, validity }, count: 0 };
    }
    if (column.type === 'int32' && this.#numberCount === rows && markers.length === 0) {
      if (copyWholes(numbers, column.values)) return { column, count: 0 };
    }
    const texts = this.#texts;
    const parsed = texts.map((text) => parseText(type, restore(text), spelling));
    const validity = allValid(rows);
    let count = 0;
    let first = {};
    for (let row = 0; row < rows; row++) {
      const code = row < codes.length ? codes[row] : 0;
      const number = row < numbers.length ? numbers[row] : NaN;
      const stored = code > 0 ? parsed[code - 1] : fromNumber(type, number, spelling, markers);
      if (stored !== null && stored !== undefined) values[row] = stored;
      else {
        setValid(validity, row, false);
        if (type === 'double') values[row] = NaN;
        if (stored === undefined && count++ === 0) first = { text: texts[code - 1] ?? String(number), row: row + 1 };
      }
    }
    return { column: withoutIdleValidity({ ...column, validity }), count, ...first };
  }
}

const fromNumber = (type: DataType, number: number, spelling: Spelling, markers: readonly number[]): Stored =>
  Number.isNaN(number) || (markers.length > 0 && markers.includes(number)) ? null : storeNumber(type, number, spelling);

/** Returns whether every number fitted. */
function copyWholes(numbers: Float64Array, wholes: Int32Array): boolean {
  for (let row = 0; row < wholes.length; row++) if ((wholes[row] = numbers[row] | 0) !== numbers[row]) return false;
  return true;
}

function validityOfNumbers(numbers: Float64Array, rows: number): Uint8Array {
  const validity = allValid(rows);
  for (let row = 0; row < rows; row++) if (Number.isNaN(numbers[row])) setValid(validity, row, false);
  return validity;
}

/** Turns codes into others in place, where -1 is a gap. Returns whether there is one. */
function recode(codes: Int32Array, recoded: Int32Array, validity: Uint8Array): boolean {
  let gaps = false;
  for (let row = 0; row < codes.length; row++) {
    if ((codes[row] = recoded[codes[row]]) >= 0) continue;
    gaps = true;
    codes[row] = 0;
    setValid(validity, row, false);
  }
  return gaps;
}

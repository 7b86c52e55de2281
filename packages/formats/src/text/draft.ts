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

/** The code of a row that holds no text. */
export const NO_TEXT = -1;

function grown<T extends Float64Array | Int32Array>(old: T, capacity: number, isShared = false): T {
  const bytes = capacity * old.BYTES_PER_ELEMENT;
  const buffer = isShared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
  const array = new (old.constructor as new (buffer: ArrayBufferLike) => T)(buffer);
  array.set(old);
  return array;
}

const LARGE_ROWS = 100_000;
const MOST_ROOM_PER_ROW = 1.25;

/** A large array keeps a little spare room rather than be copied. Its untouched pages cost no memory. */
function fitted<T extends Float64Array | Int32Array>(array: T, rows: number): T {
  if (array.length === rows) return array;
  const isKept = rows > LARGE_ROWS && array.length < MOST_ROOM_PER_ROW * rows;
  return (isKept ? array.subarray(0, rows) : array.slice(0, rows)) as T;
}

/** A column with a value in fewer than one of this many rows takes less room as a list of its cells. */
const SPARSE_SPACING = 8;

/** A column's cells before its type is known: each row holds a number, a text or nothing. */
export class Draft {
  /** NaN, or past `#numberRows`, where a row holds no number. */
  #numbers = new Float64Array();
  #numberRows = 0;
  #numberCount = 0;
  /** A text's place in `#texts`. `NO_TEXT`, or past `#codeRows`, where a row holds none. */
  #codes = new Int32Array();
  #codeRows = 0;
  #texts: string[] = [];
  /** The codes of the texts that were added by `codeOf`. */
  readonly #known = new Map<string, number>();
  /** Cells that came one by one and far apart. They get no place for each row unless the column fills up. */
  #sparse: { readonly rows: number[]; readonly values: Scalar[] } | undefined = { rows: [], values: [] };
  readonly #name: string;
  readonly #isShared: boolean;

  /** If it `isShared`, its numbers lie in memory that threads share. */
  constructor(name: string, isShared = false) {
    this.#name = name;
    this.#isShared = isShared;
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
    return this.#texts.push(text) - 1;
  }

  /** Stores the numbers of the rows from `row` on, `count` of which are not NaN. `expected` is the likely row total. */
  putNumbers(row: number, numbers: Float64Array, count: number, expected: number): void {
    this.#reserveNumbers(row, row + numbers.length, expected);
    this.#numbers.set(numbers, row);
    this.#numberCount += count;
  }

  /** Stores texts for the rows from `row` on. `recoded` turns `codes` into this draft's own. */
  putCodes(row: number, codes: Int32Array, recoded: Int32Array, expected: number): void {
    translate(codes, recoded, this.#reserveCodes(row, row + codes.length, expected).subarray(row));
  }

  /** Stores one cell. Rows must come in order. */
  put(row: number, value: Scalar): void {
    if (this.#sparse) {
      this.#sparse.rows.push(row);
      if (SPARSE_SPACING * this.#sparse.values.push(value) > row) this.#spread(0);
      return;
    }
    if (typeof value !== 'number') this.#reserveCodes(row, row + 1, 0)[row] = this.codeOf(String(value));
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
    if (end > this.#numbers.length)
      this.#numbers = grown(this.#numbers, expected >= end ? expected : 2 * end, this.#isShared);
    if (this.#numberRows < start) this.#numbers.fill(NaN, this.#numberRows, start);
    this.#numberRows = end;
  }

  #reserveCodes(start: number, end: number, expected: number): Int32Array {
    if (end > this.#codes.length) this.#codes = grown(this.#codes, expected >= end ? expected : 2 * end);
    if (this.#codeRows < start) this.#codes.fill(NO_TEXT, this.#codeRows, start);
    this.#codeRows = end;
    return this.#codes;
  }

  #asText(rows: number, { spelling, keepsEmpty }: Verdict, restore: (text: string) => string): StringColumn {
    const values = fitted(this.#reserveCodes(rows, rows, rows), rows);
    for (let row = 0; this.#numberCount > 0 && row < this.#numberRows; row++) {
      if (!Number.isNaN(this.#numbers[row])) values[row] = this.codeOf(String(this.#numbers[row]));
    }
    const hasBlanks = values.includes(NO_TEXT);
    const empty = keepsEmpty && hasBlanks ? this.codeOf('') : NO_TEXT;
    const codes = new Map<string, number>();
    const recoded = this.#texts.map((given) => {
      // A marker is looked for before a guard comes off, so that the text "-" is not taken for one.
      const value = textValue(given, spelling);
      const text = value && restore(value);
      return text === null ? NO_TEXT : (codes.get(text) ?? this.#enter(codes, text));
    });
    const column = { type: 'string', length: rows, values, dictionary: [...codes.keys()], validity: null } as const;
    if (!hasBlanks && recoded.every((code, at) => code === at)) return column;
    const validity = allValid(rows);
    const hasGaps = recode(
      values,
      Int32Array.from([empty === NO_TEXT ? NO_TEXT : recoded[empty], ...recoded]),
      validity,
    );
    return hasGaps ? { ...column, validity } : column;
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
    const codes = this.#codes.subarray(0, this.#codeRows);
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
      const code = row < codes.length ? codes[row] : NO_TEXT;
      const number = row < numbers.length ? numbers[row] : NaN;
      const stored = code === NO_TEXT ? fromNumber(type, number, spelling, markers) : parsed[code];
      if (stored !== null && stored !== undefined) values[row] = stored;
      else {
        setValid(validity, row, false);
        if (type === 'double') values[row] = NaN;
        if (stored === undefined && count++ === 0) first = { text: texts[code] ?? String(number), row: row + 1 };
      }
    }
    return { column: withoutIdleValidity({ ...column, validity }), count, ...first };
  }
}

const fromNumber = (type: DataType, number: number, spelling: Spelling, markers: readonly number[]): Stored =>
  Number.isNaN(number) || (markers.length > 0 && markers.includes(number)) ? null : storeNumber(type, number, spelling);

/** Returns whether every number fitted. */
function copyWholes(numbers: Float64Array, wholes: Int32Array): boolean {
  for (let row = 0; row < wholes.length; row++) {
    wholes[row] = numbers[row];
    if (wholes[row] !== numbers[row]) return false;
  }
  return true;
}

function validityOfNumbers(numbers: Float64Array, rows: number): Uint8Array {
  const validity = allValid(rows);
  for (let row = 0; row < rows; row++) if (Number.isNaN(numbers[row])) setValid(validity, row, false);
  return validity;
}

function translate(codes: Int32Array, recoded: Int32Array, to: Int32Array): void {
  for (let at = 0; at < codes.length; at++) to[at] = recoded[codes[at]];
}

/** Turns codes into others in place, and marks the rows left with no text. `recoded` starts with what `NO_TEXT` becomes. */
function recode(codes: Int32Array, recoded: Int32Array, validity: Uint8Array): boolean {
  let hasGaps = false;
  for (let row = 0; row < codes.length; row++) {
    codes[row] = recoded[codes[row] - NO_TEXT];
    if (codes[row] !== NO_TEXT) continue;
    hasGaps = true;
    codes[row] = 0;
    setValid(validity, row, false);
  }
  return hasGaps;
}

// The server's text for each type, as a column.
import { columnFrom, type Column, type DataType, type Notice } from '@autopipe/core';
import {
  blankColumn,
  counted,
  MS_PER_DAY,
  parseDuration,
  quote,
  setValid,
  stringColumn,
  withoutIdleValidity,
} from '@autopipe/core/internal';
import { parseRecord } from '@autopipe/formats/record';
import { parse as parseArray } from 'postgres-array';
import type { ServerType } from './catalog.js';

type Texts = readonly (string | null)[];

/** A double holds any decimal of this many digits, and an int64 any whole number of this many. */
const DOUBLE_DIGITS = 15;
const INT64_DIGITS = 18;

const INSTANT =
  /^(\d{4,})-(\d\d)-(\d\d)(?: (\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:([+-])(\d\d)(?::(\d\d))?(?::(\d\d))?)?)?( BC)?$/;

/** Microseconds since 1970. A time with no zone is taken as UTC. It is `undefined` for `infinity`. */
export function parseInstant(text: string): bigint | undefined {
  const parts = INSTANT.exec(text) as (string | undefined)[] | null;
  if (!parts) return undefined;
  const part = (at: number): number => Number(parts[at] ?? 0);
  const year = parts[12] ? 1 - part(1) : part(1);
  const midnight = new Date(0).setUTCFullYear(year, part(2) - 1, part(3));
  if (Number.isNaN(midnight)) return undefined;
  const offset = (parts[8] === '-' ? -1 : 1) * (3600 * part(9) + 60 * part(10) + part(11));
  const seconds = midnight / 1000 + 3600 * part(4) + 60 * part(5) + part(6) - offset;
  return BigInt(seconds) * 1_000_000n + BigInt((parts[7] ?? '').padEnd(6, '0'));
}

function parseDays(text: string): number | undefined {
  const micros = parseInstant(text);
  return micros === undefined ? undefined : Number(micros / 1000n) / MS_PER_DAY;
}

/** How a type is stored in a frame. `parse` gives `undefined` for a value that a frame cannot hold. */
interface Reading {
  readonly type: DataType;
  readonly parse: (text: string) => unknown;
}

const asText: Reading = { type: 'string', parse: (text) => text };
const asDouble: Reading = { type: 'double', parse: Number };
const asInt32: Reading = { type: 'int32', parse: Number };
const asInt64: Reading = { type: 'int64', parse: (text) => (text === 'NaN' ? undefined : BigInt(text)) };
const asJson: Reading = { type: 'opaque', parse: parseRecord };
const asTimestamp: Reading = { type: 'timestamp', parse: parseInstant };

const readings = new Map<string, Reading>([
  ['smallint', asInt32],
  ['integer', asInt32],
  ['bigint', asInt64],
  ['real', asDouble],
  ['double precision', asDouble],
  ['numeric', asDouble],
  ['boolean', { type: 'boolean', parse: (text) => Number(text === 't') }],
  ['date', { type: 'date', parse: parseDays }],
  ['timestamp without time zone', asTimestamp],
  ['timestamp with time zone', asTimestamp],
  ['interval', { type: 'double', parse: parseDuration }],
  ['json', asJson],
  ['jsonb', asJson],
  ['bytea', { type: 'opaque', parse: (text) => new Uint8Array(Buffer.from(text.slice(2), 'hex')) }],
  ['character', { type: 'string', parse: (text) => text.replace(/ +$/, '') }],
]);

/** A `numeric(p, 0)` is a whole number. One too long for 64 bits is an id, and stays exact as text. */
function numericReading(modifier: number): Reading {
  // The modifier is 4 more than the precision in its upper half and the scale in its lower.
  const precision = (modifier - 4) >> 16;
  const scale = (modifier - 4) & 0xffff;
  if (modifier < 0 || scale !== 0) return asDouble;
  return precision <= INT64_DIGITS ? asInt64 : asText;
}

/** Numbers and booleans in a list keep their type. Other items are their text. */
function itemParser(item: string): (text: string) => unknown {
  const { type, parse } = readings.get(item) ?? asText;
  if (type === 'boolean') return (text) => text === 't';
  // As in JSON, a whole number that a double would round is a bigint.
  if (item === 'numeric') return (text) => (/^-?\d+$/.test(text) ? parseRecord(text) : parse(text));
  return type === 'date' || type === 'timestamp' ? asText.parse : parse;
}

function readingOf({ name, modifier, item }: ServerType): Reading {
  if (item !== undefined) return { type: 'opaque', parse: (text) => parseArray(text, itemParser(item)) };
  return name === 'numeric' ? numericReading(modifier) : (readings.get(name) ?? asText);
}

/** Whether a double has lost digits that matter: those of a declared scale, or of a whole number. */
function isRounded(text: string, { modifier }: ServerType): boolean {
  if (text.length <= DOUBLE_DIGITS) return false;
  const kept = modifier < 0 ? text.replace(/\..*/, '') : text;
  return kept.replace(/\D/g, '').replace(/^0+|0+$/g, '').length > DOUBLE_DIGITS;
}

/** Reads one column, a batch at a time, and counts the values that it could not keep. */
export class ColumnReader {
  readonly #name: string;
  readonly #type: ServerType;
  readonly #reading: Reading;
  #lost = 0;
  #rounded = 0;

  constructor(name: string, type: ServerType) {
    this.#name = name;
    this.#type = type;
    this.#reading = readingOf(type);
  }

  read(texts: Texts): Column {
    const { type, parse } = this.#reading;
    const values = texts.map((text) => (text === null ? null : parse(text)));
    if (type === 'string') return stringColumn(values as Texts);
    if (type === 'opaque') return columnFrom(values, type);
    if (this.#type.name === 'numeric' && type === 'double') {
      this.#rounded += texts.filter((text) => text !== null && isRounded(text, this.#type)).length;
    }
    const column = this.#store(type, values);
    if (this.#type.name !== 'interval') return column;
    return { ...column, attributes: { spelling: { step: { unit: 'second', perUnit: 1 } } } };
  }

  notices(): Notice[] {
    const column = this.#name;
    const notices: Notice[] = [];
    if (this.#lost > 0) {
      const message = `${quote(column)} has ${counted(this.#lost, 'value')} that a table cannot hold, such as an infinite date, taken as missing.`;
      notices.push({ code: 'unparsed', column, count: this.#lost, message });
    }
    if (this.#rounded > 0) {
      const message = `${quote(column)} has ${counted(this.#rounded, 'number')} of more than ${DOUBLE_DIGITS} digits, which may be rounded. Cast it to text in the query to keep them.`;
      notices.push({ code: 'rounded', column, count: this.#rounded, message });
    }
    return notices;
  }

  #store(type: DataType, values: readonly unknown[]): Column {
    const column = blankColumn(type, values.length) as Column & { values: Record<number, unknown> };
    for (const [row, value] of values.entries()) {
      if (value === undefined) this.#lost++;
      if (value !== null && value !== undefined) column.values[row] = value;
      else {
        setValid(column.validity as Uint8Array, row, false);
        if (type === 'double') column.values[row] = NaN;
      }
    }
    return withoutIdleValidity<Column>(column);
  }
}

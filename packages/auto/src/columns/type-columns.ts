// Gives a column the type that its values stand for, where the reader had to keep what was written.
import { columnFrom, Frame, isValid, type Column, type Notice, type Spelling } from '@autopipe/core';
import {
  allRows,
  cellAt,
  counted,
  isNumericType,
  isUsualMarker,
  parseColumn,
  parseText,
  periodStart,
  quote,
  textAt,
  withoutStrays,
} from '@autopipe/core/internal';
import { numberReader } from '../stages/columns/parse-number.js';
import { isMonotone, type Monotone } from './feature.js';
import { amountFormat } from './kinds/amount.js';
import { commonWords } from './parsed.js';
import { sampleRows } from './sample.js';
import { textCounts } from './texts.js';

interface TypeSettings {
  readonly target?: string;
  readonly drop: readonly string[];
  readonly time?: string;
  readonly monotone?: Monotone;
  /** A pipeline of the user's gets its columns as they are. */
  readonly pipeline?: unknown;
}

/** A column in a new type, with the texts that became gaps: how many, and the first. */
interface Typed {
  readonly column: Column;
  readonly count?: number;
  readonly row?: number;
  readonly text?: string;
}

/** Nearly every column shows in so few rows that it holds no dates, and is spared being turned into text. */
const FIRST_LOOK = 200;
/** Fewer values may be valid dates by chance. */
const MIN_DATES = 3;
/** The share of the rows that may hold something else, which becomes a gap. */
const MOST_STRAYS = 0.02;
/** What stands for "no date" among dates written as numbers. */
const NO_DATE = /^(?:0+|-1|9{6,8})$/;
const DAY_NUMBER = /^(?:19|20)\d{6}$/;

const dateSpellings: readonly { readonly spelling: Spelling; readonly fits: (text: string) => boolean }[] = [
  {
    spelling: { numbered: true },
    fits: (text) =>
      (DAY_NUMBER.test(text) || text === '99991231') && parseText('date', text, { numbered: true }) !== undefined,
  },
  { spelling: { period: true }, fits: (text) => periodStart(text) !== undefined },
];

const textsAt = (column: Column, rows: Iterable<number>): (string | null)[] =>
  Array.from(rows, (row) => textAt(column, row)?.trim() ?? null);

/** `Jan-21` may be a day of January. Days would fill a month, where years are few and each has many months. */
function areDaysOfMonths(texts: readonly string[]): boolean {
  const short = texts.filter((text) => /^\p{L}+\D\d\d$/u.test(text));
  const kinds = (part: (text: string) => string): number => new Set(short.map(part)).size;
  return kinds((text) => text.slice(-2)) > kinds((text) => text.slice(0, 3));
}

/** `20210101`, `2023-12` and the like as dates. A number that is no date rules it out, since codes look just so. */
function asDates(column: Column): Typed | undefined {
  if (column.type !== 'string' && !isNumericType(column.type)) return undefined;
  const isValue = (text: string | null): text is string =>
    text !== null && text !== '' && !isUsualMarker(text) && !NO_DATE.test(text);
  const first = textsAt(column, sampleRows(column.length, FIRST_LOOK, 0)).filter(isValue);
  const form = dateSpellings.find(({ fits }) => 2 * first.filter(fits).length > first.length);
  if (!form) return undefined;
  const text = columnFrom(textsAt(column, allRows(column.length)), 'string');
  const counts = [...textCounts(text, Infinity)];
  const values = counts.filter(([value]) => isValue(value));
  const others = values.filter(([value]) => !form.fits(value));
  const strays = others.reduce((rows, [, count]) => rows + count, 0);
  const allowed = column.type === 'string' ? MOST_STRAYS * column.length : 0;
  if (text.type !== 'string' || values.length - others.length < MIN_DATES || strays > allowed) return undefined;
  if (areDaysOfMonths(values.map(([value]) => value))) return undefined;
  const missing = [
    ...(column.attributes?.spelling?.missing ?? []),
    ...counts.map(([value]) => value).filter((value) => NO_DATE.test(value)),
  ];
  const spelling: Spelling = { ...form.spelling, missing: missing.length > 0 ? missing : undefined };
  const parsed = parseColumn(text, 'date', spelling);
  const attributes = { spelling: parsed.count > 0 ? { ...spelling, mostly: 'date' as const } : spelling };
  return { ...parsed, column: { ...parsed.column, attributes } };
}

const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null;

/** Arrays of plain values as their JSON, which is how a text input takes an array at scoring. */
function asLists(column: Column): Typed | undefined {
  if (column.type !== 'opaque') return undefined;
  const cells = Array.from({ length: column.length }, (_, row): unknown =>
    isValid(column.validity, row) ? cellAt(column, row) : null,
  );
  const isList = (cell: unknown): boolean => Array.isArray(cell) && cell.every(isScalar);
  if (!cells.some(isList) || !cells.every((cell) => isList(cell) || isScalar(cell))) return undefined;
  const asText = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  const texts = cells.map((cell) => (cell === null || typeof cell === 'string' ? cell : JSON.stringify(cell, asText)));
  const spelling = column.attributes?.spelling;
  return { column: { ...columnFrom(texts, 'string'), attributes: spelling && { spelling } } };
}

/** Whether numbers have a common stray word, and the kind `amount`, which keeps it apart, reads them all as the reader would. */
function hasCommonWords(column: Column): boolean {
  const { mostly, ...spelling } = column.attributes?.spelling ?? {};
  if (mostly !== 'double') return false;
  const counts = [...textCounts(column, Infinity)].map(([text, rows]) => ({
    text,
    rows,
    value: parseText('double', text, spelling),
  }));
  const strays = counts.filter(({ value }) => value === undefined).map(({ text, rows }) => [text, rows] as const);
  if (commonWords(strays, column.length).length === 0) return false;
  const { unit: _unit, ...format } = amountFormat([...textCounts(column).keys()], spelling.decimal) ?? { units: [] };
  const read = numberReader(format);
  const scale = spelling.unit === '%' ? 100 : 1;
  return counts.every(
    ({ text, value }) =>
      typeof value !== 'number' || Math.abs(read(text) / scale - value) <= Number.EPSILON * 4 * Math.abs(value),
  );
}

function strayAlert(name: string, { column, count = 0, text = '', row = 0 }: Typed, sourceRows?: Int32Array): Notice[] {
  if (count === 0) return [];
  const place = sourceRows ? sourceRows[row - 1] + 1 : row;
  const taken = `${quote(name)} is read as ${column.type === 'double' ? 'numbers' : 'dates'}, and ${counted(count, 'text')} in it as missing`;
  return [{ code: 'stray-text', column: name, count, message: `${taken}, such as ${quote(text)} in row ${place}.` }];
}

/**
 * Dates that are written as numbers or months become dates, arrays become text, and numbers or dates with a few stray
 * words get gaps for them. It never looks at the target. Each column's spelling says what was done, and a model saves that.
 * `sourceRows` are the rows' places in the user's table, for the alerts.
 */
export function typeColumns(
  frame: Frame,
  settings: TypeSettings,
  sourceRows?: Int32Array,
): { frame: Frame; alerts: Notice[] } {
  const { target, drop, time, pipeline } = settings;
  const alerts: Notice[] = [];
  const columns = frame.data.map(([name, column]) => {
    if (pipeline || name === target || drop.includes(name)) return [name, column] as const;
    const mustBeTyped = name === time || isMonotone(settings, name);
    const typed =
      asLists(column) ??
      asDates(column) ??
      (!mustBeTyped && hasCommonWords(column) ? undefined : withoutStrays(column));
    if (typed) alerts.push(...strayAlert(name, typed, sourceRows));
    return [name, typed?.column ?? column] as const;
  });
  return { frame: new Frame(columns, frame.numRows), alerts };
}

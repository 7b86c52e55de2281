import { AutopipeError, type Notice } from '@autopipe/core';
import {
  counted,
  freeName,
  looseName,
  option,
  phrase,
  quote,
  tidy,
  worded,
  type Phrase,
} from '@autopipe/core/internal';
import { columnKinds, extent, filled, isBlank, isValueKind, kindOf, type Cells, type Kind } from './cells.js';
import { checkColumnCount, emptyFile } from './limits.js';
import type { SheetOptions } from './options.js';

/** Where a table starts among a sheet's rows, and what its columns are called. */
export interface Header {
  /** The first row after the header. */
  readonly dataRow: number;
  /** Whether the row before that is words alone. */
  readonly hasNames: boolean;
  readonly names: readonly string[];
  /** For each column, whether its name had to be made up. */
  readonly unnamed: readonly boolean[];
  /** What the first rows show each column to hold. */
  readonly kinds: readonly Kind[];
  readonly notices: readonly Notice[];
}

/** How many of a sheet's first rows are searched for the table's start and its header. */
export const HEADER_REACH = 200;
/** A statistics office may stack a subject, its groups, a year and a unit. */
const MOST_HEADER_ROWS = 6;

export function checkSheetOptions({ header, skipRows, skipFooter }: SheetOptions): void {
  for (const [param, value] of Object.entries({ header, skipRows, skipFooter })) {
    if (Number.isInteger(Number(value ?? 0)) && Number(value ?? 0) >= 0) continue;
    throw new AutopipeError('bad-param', `${param} must be a whole number from 0, not ${String(value)}.`, { param });
  }
}

export const showRow = (cells: Cells): string => quote(filled(cells).join(' | '));

const isAllWords = (cells: Cells): boolean => !cells.some((cell) => isValueKind(kindOf(cell)));

/** The row's numbers; NaN for one that is not plain digits. */
const wholesOf = (cells: Cells): number[] =>
  cells.filter((cell) => kindOf(cell) === 'number').map((cell) => (/^\s*\d+\s*$/.test(cell) ? Number(cell) : NaN));

const isYear = (number: number): boolean => number >= 1800 && number <= 2200;

/** Whether a row's numbers are different years, above numbers that are not years. */
function namesYears(cells: Cells, below: readonly Cells[]): boolean {
  const years = wholesOf(cells);
  if (years.length === 0 || !years.every(isYear)) return false;
  const beneath = below.slice(0, 10).flatMap((row) => wholesOf(row.filter((_, at) => kindOf(cells[at]) === 'number')));
  const steps = years.slice(1).map((year, at) => Math.sign(year - years[at]));
  const isInOrder = steps.length > 0 && steps.every((step) => step !== 0 && step === steps[0]);
  if (isInOrder) return beneath.some((number) => !isYear(number));
  // One year, or years in no order, may be a record's own numbers. A word must stand beside them, and hardly a year below.
  const isName = (cell: string, at: number): boolean =>
    kindOf(cell) === 'word' && below.every((row) => row[at] !== cell);
  const hasOtherValues = cells.some((cell) => kindOf(cell) === 'date' || kindOf(cell) === 'boolean');
  const hasName = cells[0].trim() === '' || cells.some(isName);
  return hasName && !hasOtherValues && 4 * beneath.filter(isYear).length < beneath.length;
}

/** Whether a word and then rising whole numbers, such as ages or percentiles, stand above nothing but fractions. */
function namesSteps(cells: Cells, below: readonly Cells[]): boolean {
  const steps = wholesOf(cells);
  const isRising = steps.length > 1 && steps.every((step, at) => step > (steps[at - 1] ?? -1));
  if (!isRising || kindOf(cells[0]) !== 'word' || below.length < 3) return false;
  return below
    .slice(0, 10)
    .every((row) => cells.every((cell, at) => kindOf(cell) !== 'number' || /\d[.,]\d/.test(row[at] ?? '')));
}

/** Numbers that name columns: years, steps, or the 0, 1, 2 that pandas writes. */
function isSeries(cells: Cells, below: readonly Cells[]): boolean {
  const numbers = wholesOf(cells);
  const counts = below.length > 0 && numbers.length >= 3 && numbers.every((number, at) => number === at);
  return counts || namesYears(cells, below) || namesSteps(cells, below);
}

/** Whether the first of some rows is a full row of words, above numbers or dates. */
const namesValues = ([first = [], ...below]: readonly Cells[], width: number): boolean =>
  first.filter((cell) => kindOf(cell) === 'word').length >= width && columnKinds(below, width).some(isValueKind);

const isRemark = (row: Cells): boolean => /^\s*(?:#|```)/.test(row[0] ?? '');

/** The first row of the table proper: above it lie only blank rows, comments, titles and `Label: value` details. */
function findTop(rows: readonly Cells[]): number {
  const extents = rows.map(extent);
  const firstFilled = extents.findIndex((count) => count > 0);
  const table = rows.filter((row, at) => extents[at] > 0 && !isRemark(row));
  if (table.length === 0) return firstFilled;
  // A stray long row does not set the table's width.
  const width = table.map(extent).sort((a, b) => b - a)[Math.floor(table.length / 10)];
  const isPreamble = (row: Cells, at: number): boolean => {
    if (extents[at] === 0 || row[0].startsWith('```')) return true;
    // With as many fields as the table's rows, `# of rooms` is a name.
    if (isRemark(row) && extents[at] !== width && row.length !== table[0].length) return true;
    if (kindOf(row[0]) === 'number' && extents[at] > 1) return false;
    const next = extents.slice(at + 1, at + 12).find((count) => count === 0 || count > extents[at]);
    if (extents[at] >= width) {
      // In a narrow table, a title is as wide as the header.
      const isDetail = width === 2 && row[0].trim().endsWith(':') && !row[1].trim().endsWith(':');
      return isDetail || (at === firstFilled && extents[at + 1] === 0 && namesValues(rows.slice(at + 2), width));
    }
    return extents[at] === 1 || next === 0 || (extents[at] === 2 && (width > 3 || row.length < width));
  };
  const top = rows.findIndex((row, at) => !isPreamble(row, at));
  if (top <= firstFilled) return firstFilled;
  // Without names below them, narrow rows may be the header or data, unless a blank row or a # sets them off.
  const isLoneTitle = extents[top - 1] === 0 && rows[firstFilled].length === 1;
  const isSetOff = isLoneTitle || rows.slice(firstFilled, top).every((row) => isRemark(row) || isBlank(row));
  return isSetOff || isAllWords(rows[top]) || !looksLikeData(rows[top], rows.slice(top + 1)) ? top : firstFilled;
}

/** Whether a first row is like the rows below it. */
function looksLikeData(first: Cells, below: readonly Cells[]): boolean {
  const kinds = columnKinds(below, first.length);
  const own = first.map((cell) => kindOf(cell));
  const differs = (kind: Kind, at: number): boolean => own[at] !== kind && own[at] !== 'blank' && own[at] !== 'marker';
  if (kinds.some((kind, at) => isValueKind(kind) && differs(kind, at))) return false;
  if (isSeries(first, below)) return false;
  if (own.some((kind, at) => isValueKind(kind) && kinds[at] !== 'word')) return true;
  // In a table of words alone, a name does not come again in its own column, unless the whole header does.
  const others = below.filter((row) => row.some((cell, at) => cell !== first[at]));
  const recurring = first.filter((cell, at) => own[at] === 'word' && others.some((row) => row[at] === cell));
  return first.length > 1 && 2 * recurring.length > first.length;
}

/** Whether a row below the first is a further row of names or units, not data. */
function continuesHeader(above: Cells, row: Cells | undefined, below: readonly Cells[]): boolean {
  if (!row || isBlank(row)) return false;
  const hasGaps = filled(above).length < filled(row).length;
  if (!isAllWords(row)) return hasGaps && namesYears(row, below);
  const kinds = columnKinds(below, row.length);
  const words = row.filter((cell, at) => isValueKind(kinds[at]) && kindOf(cell) === 'word');
  const valueColumns = kinds.filter(isValueKind).length;
  if (words.length === 0) return false;
  if (hasGaps || (words.length > 1 && 2 * words.length >= valueColumns)) return true;
  const isOnlyAboveValues =
    row.filter((cell) => kindOf(cell) === 'word').length === words.length && kinds.includes('word');
  return isOnlyAboveValues || words.every((word) => /^\s*(?:\(.*\)|\[.*\])\s*$/.test(word));
}

/** Whether a second row only gives units: the first names every column, and the second could not. */
function givesUnits([names, second]: readonly Cells[]): boolean {
  const distinctWords = (row: Cells): number => new Set(filled(row).filter((cell) => kindOf(cell) === 'word')).size;
  return distinctWords(names) === Math.max(extent(names), extent(second)) && distinctWords(second) < extent(names);
}

function guessHeaderRows(rows: readonly Cells[]): number {
  if (looksLikeData(rows[0], rows.slice(1))) return 0;
  let count = 1;
  while (count < MOST_HEADER_ROWS && continuesHeader(rows[count - 1], rows[count], rows.slice(count + 1))) count++;
  return count;
}

/** Joins each column's names from top to bottom. A group's name reaches right, over the names below it. */
function joinRows(rows: readonly Cells[], width: number): string[] {
  const fullest = rows.reduce((best, row, at) => (filled(row).length > filled(rows[best]).length ? at : best), 0);
  const groups = rows.map(() => '');
  return Array.from({ length: width }, (_, column) => {
    const parts = rows.map((row, at) => {
      const cell = row[column]?.trim() ?? '';
      if (cell !== '') {
        groups[at] = cell;
        groups.fill('', at + 1);
      }
      return at < fullest && rows[fullest][column]?.trim() ? groups[at] : cell;
    });
    return [...new Set(parts)].filter(Boolean).join(' ');
  });
}

function uniqueNames(given: readonly string[], notices: Notice[]): string[] {
  const taken = new Set(given);
  const used = new Map<string, number>();
  return given.map((name, at) => {
    const uses = (used.get(name) ?? 0) + 1;
    used.set(name, uses);
    if (name !== '' && uses === 1) return name;
    const free = freeName(name === '' ? `_c${at}` : `${name}_${uses}`, (candidate) => taken.has(candidate));
    taken.add(free);
    const message = `Column ${at + 1} repeats the name ${quote(name)}, and is called ${quote(free)}.`;
    if (name !== '') notices.push({ code: 'renamed', column: free, message });
    return free;
  });
}

/** How many of a model's fields a row names. */
function namedFields(cells: Cells, { fields = [] }: SheetOptions): number {
  const names = new Set(fields.length > 0 ? cells.map(looseName) : []);
  return fields.filter((field) => names.has(looseName(field.name))).length;
}

/** Whether a header could be data: it is a series, or has only gaps above the table's numbers and dates. */
function isDoubtful([first, ...below]: readonly Cells[]): boolean {
  const aboveValues = columnKinds(below, first.length).flatMap((kind, at) => (isValueKind(kind) ? [at] : []));
  const hasOnlyGaps = aboveValues.every((at) => ['blank', 'marker'].includes(kindOf(first[at])));
  // pandas leaves its index without a name.
  return isSeries(first, below) || (hasOnlyGaps && aboveValues.some((at) => at > 0));
}

function countHeaderRows(rows: readonly Cells[], options: SheetOptions, notices: Notice[]): number {
  if (options.header !== undefined) return Math.min(Number(options.header), rows.length);
  const isNamed = namedFields(rows[0], options) > 0;
  if (!isNamed && options.fields?.length && options.fields.every(({ name }) => /^_c\d+$/.test(name))) return 0;
  const count = Math.min(Math.max(guessHeaderRows(rows), Number(isNamed)), options.cleanUp === false ? 1 : Infinity);
  const warn = (message: Phrase): unknown => notices.push({ code: 'header-guess', ...worded(message) });
  if (count === 0 && !options.schema) {
    warn(
      phrase`The first row, ${showRow(rows[0])}, looks like data, so the columns are _c0, _c1… If it is the header, pass ${option('header', true)}.`,
    );
  } else if (count === 2 && givesUnits(rows)) {
    warn(
      phrase`Skipped the row of units below the header, ${showRow(rows[1])}. To join it to the names, or keep it as data, pass ${option('header', 2)} or ${option('header', 1)}.`,
    );
  } else if (count > 1) {
    warn(
      phrase`The header seems to have ${count} rows, down to ${showRow(rows[count - 1])}, and they are joined. If not, pass ${option('header', 1)} or ${option('skipRows')}.`,
    );
  } else if (count === 1 && !isNamed && isDoubtful(rows)) {
    warn(
      phrase`The first row, ${showRow(rows[0])}, is taken as the header. If it is data, pass ${option('header', false)}.`,
    );
  }
  return count;
}

/** The row at which the table starts, below the rows that are skipped or that lie above it. */
function startOfTable(sheet: readonly Cells[], options: SheetOptions, file: string, notices: Notice[]): number {
  const { cleanUp = true, skipRows } = options;
  const skipped = skipRows ?? 0;
  if (skipped >= sheet.length || (cleanUp && sheet.slice(skipped).every(isBlank))) {
    if (skipped === 0) throw emptyFile(file);
    const message = phrase`${file} has nothing after the ${counted(skipped, 'row')} that ${option('skipRows')} skips.`;
    throw new AutopipeError('no-rows', message, { file });
  }
  if (!cleanUp) return skipped;
  if (skipRows !== undefined || options.header === false)
    return sheet.findIndex((row, at) => at >= skipped && !isBlank(row));
  const guessed = findTop(sheet);
  // What a model's columns are called outweighs the look of a row.
  const named = sheet.slice(0, guessed + 1).map((row) => namedFields(row, options));
  const most = Math.max(...named);
  const top = named[guessed] === 0 && most > 0 ? named.indexOf(most) : guessed;
  const titles = sheet.slice(0, top).filter((row) => !isBlank(row));
  const message = phrase`Skipped ${counted(titles.length, 'row')} above the table, from ${showRow(titles[0] ?? [])}. If that is wrong, pass ${option('skipRows')}.`;
  if (titles.length > 0) notices.push({ code: 'skipped-rows', count: titles.length, ...worded(message) });
  return top;
}

/** R leaves out the name of its column of row numbers. */
const hasRowNumbers = (data: readonly Cells[], width: number): boolean =>
  data.length > 1 &&
  data.every((row, at) => row.length === width + 1 && row[0] === String(at + 1) && extent(row) > width);

/** Finds the table's start and names in a sheet's first rows. */
export function findHeader(sheet: readonly Cells[], options: SheetOptions, file: string): Header {
  const { cleanUp = true, schema } = options;
  const notices: Notice[] = [];
  const top = startOfTable(sheet, options, file, notices);
  const rows = sheet.slice(top);
  const count = countHeaderRows(rows, options, notices);
  const header = rows.slice(0, count);
  const data = rows.slice(count);
  const width = Math.max(...(count > 0 ? header : data).map((row) => row.length));
  checkColumnCount(file, width);
  // A model that was trained on one row of names still finds them among several.
  const isOneRow = count === 1 || (count === 2 && options.header === undefined && givesUnits(rows));
  const choices = isOneRow ? [rows[0]] : [joinRows(header, width), ...header];
  const best = choices.reduce((a, b) => (namedFields(b, options) > namedFields(a, options) ? b : a));
  let given = Array.from({ length: width }, (_, at) => (cleanUp ? tidy(best[at] ?? '') : (best[at] ?? '')));
  if (count === 1 && hasRowNumbers(data, width)) given = ['', ...given];
  if (schema && (schema.length > given.length || schema.length < extent(given))) {
    const message = `The schema has ${counted(schema.length, 'column')}, but ${file} has ${given.length}.`;
    throw new AutopipeError('bad-param', message, { file, param: 'schema' });
  }
  if (schema) given = schema.map(({ name }) => name);
  const names = uniqueNames(given, notices);
  // Without a header, a column's place is its name, so only the empty ones at the end may go.
  const used = count > 0 || schema ? 0 : Math.max(1, ...data.map(extent));
  const unnamed = given.map((name, at) => name === '' && at >= used);
  return {
    dataRow: top + count,
    hasNames: count > 0 && isAllWords(rows[count - 1]),
    names,
    unnamed,
    kinds: columnKinds(data, names.length),
    notices,
  };
}

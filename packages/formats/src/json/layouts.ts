// The ways in which one JSON document holds a table: pandas' `orient`s, a dict of columns, and an API's envelope.
import type { InputField, Notice } from '@autopipe/core';
import { freeName, looseName, option, phrase, quote, someNames, worded } from '@autopipe/core/internal';
import { addToGroup } from '../grouping.js';
import { isObject, membersOf, type JsonObject } from './document.js';

/** A row's names and values, in order. */
export type Cells = readonly (readonly [name: string, value: unknown])[];

/** A table that was found in a document. */
export interface Found {
  readonly rows: readonly Cells[];
  /** How the document holds it, for the notice. */
  readonly how: string;
  /** The members that are no part of it. */
  readonly leftOut?: readonly string[];
  /** Whether the document could as well be read in another way. */
  readonly isGuess?: boolean;
  /** Whether it is only objects with like keys, as a record's nested values may be. */
  readonly isShapeless?: boolean;
}

/** Every reading that a layout has of a value, the likeliest first. */
type Layout = (value: unknown) => Found[];

const NAME_KEYS = ['columns', 'fields', 'headers', 'header', 'column_names', 'cols', 'meta'];
const ROW_KEYS = ['data', 'rows', 'values', 'records', 'results', 'items'];
/** What APIs call the member that holds their answer. */
const USUAL_KEYS = [
  ...ROW_KEYS,
  'result',
  'value',
  'features',
  'hits',
  'instances',
  'observations',
  'dataframe_split',
  'dataframe_records',
];
/** How deep an envelope is searched, as in `{"data": {"orders": {"nodes": […]}}}`. */
const ENVELOPE_DEPTH = 4;

const isUsualKey = (key: string): boolean => USUAL_KEYS.includes(key.toLowerCase());
const isText = (value: unknown): value is string => typeof value === 'string';
const isListOf = <T>(value: unknown, test: (item: unknown) => item is T): value is T[] =>
  Array.isArray(value) && value.every(test);
const isList = (value: unknown): value is unknown[] => Array.isArray(value);

/** Keys such as pandas gives its rows: numbers, or dates. */
const isIndex = (keys: readonly string[]): boolean => keys.every((key) => /^-?\d+(\.\d+)?$|^\d{4}-\d\d/.test(key));

/** Rows with their labels as a first column, unless those only count the rows. */
function withIndex(rows: readonly Cells[], labels: readonly unknown[]): readonly Cells[] {
  if (labels.length !== rows.length || labels.every((label, at) => String(label) === String(at))) return rows;
  const taken = new Set(rows.flatMap((cells) => cells.map(([name]) => name)));
  const name = freeName('index', (candidate) => taken.has(candidate));
  const areCounts = labels.every((label) => isText(label) && /^(0|-?[1-9]\d{0,14})$/.test(label));
  return rows.map((cells, at) => [[name, areCounts ? Number(labels[at]) : labels[at]], ...cells]);
}

/** Rows that are lists. A name that repeats is numbered, and a value beyond the names gets its place for a name. */
function named(names: readonly string[], rows: readonly unknown[][]): Cells[] {
  const taken = new Set<string>();
  const width = rows.reduce((most, row) => Math.max(most, row.length), names.length);
  for (let at = 0; at < width; at++) taken.add(freeName(names.at(at) ?? `_c${at}`, (name) => taken.has(name)));
  const distinct = [...taken];
  return rows.map((row) => row.map((value, at) => [distinct[at], value]));
}

function columnName(column: unknown): string {
  if (isObject(column)) return columnName(column.name ?? column.id ?? column.label ?? '');
  return isList(column) ? column.map(columnName).join(' ').trim() : String(column);
}

/** `{"columns": ["a"], "data": [[1]]}`: pandas' `split`, and many APIs. */
const namesAndRows: Layout = (value) => {
  if (!isObject(value)) return [];
  const nameKey = NAME_KEYS.find((key) => isList(value[key]));
  const rowKey = ROW_KEYS.find((key) => isListOf(value[key], isList));
  if (!nameKey || !rowKey) return [];
  const rows = named((value[nameKey] as unknown[]).map(columnName), value[rowKey] as unknown[][]);
  const leftOut = membersOf(value).flatMap(([key]) => ([nameKey, rowKey, 'index'].includes(key) ? [] : [key]));
  const how = `the names in ${quote(nameKey)} and the rows in ${quote(rowKey)}`;
  return [{ rows: withIndex(rows, isList(value.index) ? value.index : []), how, leftOut }];
};

/** `[[1, 2], [3, 4]]`: pandas' `values`, or a sheet with its names in the first row. */
const listOfLists: Layout = (value) => {
  if (!isListOf(value, isList) || value.length === 0) return [];
  const [first, ...others] = value;
  if (!first.every(isText) || new Set(first).size < first.length)
    return [{ rows: named([], value), how: 'a list for each row' }];
  const isGuess = others.every((row) => row.every(isText));
  return [{ rows: named(first, others), how: 'a list for each row, the first of which is the header', isGuess }];
};

const listOfObjects: Layout = (value) =>
  isListOf(value, isObject) ? [{ rows: value.map(membersOf), how: 'an object for each row' }] : [];

/** `{"a": [1, 2], "b": [3, 4]}`. Single values beside the lists, such as a unit or a count, are left out. */
const dictOfColumns: Layout = (value) => {
  const members = isObject(value) ? membersOf(value) : [];
  const columns = members.filter((member): member is [string, unknown[]] => isList(member[1]));
  const leftOut = members.flatMap(([key, member]) => (isList(member) ? [] : [key]));
  if (
    columns.length <= leftOut.length ||
    columns.every(([, list]) => list.every((item) => isObject(item) || isList(item)))
  )
    return [];
  const [[, { length }]] = columns;
  if (columns.some(([, list]) => list.length !== length)) return [];
  const rows = Array.from({ length }, (_, row): Cells => columns.map(([name, list]) => [name, list[row]]));
  return [{ rows, how: 'a list for each column', leftOut }];
};

/** How many of some groups of values hold more than one type. A column seldom does. */
const mixedCount = (groups: readonly (readonly unknown[])[]): number =>
  groups.filter((values) => new Set(values.filter((value) => value !== null).map((value) => typeof value)).size > 1)
    .length;

/** `{"a": {"0": 1, "1": 2}}`: pandas' `columns`, its default, or its `index`, which is the same turned around. */
const dictOfDicts: Layout = (value) => {
  if (!isObject(value) || !Object.values(value).every(isObject)) return [];
  const outer = membersOf(value).map(([key, inner]) => [key, membersOf(inner as JsonObject)] as const);
  const turned = new Map<string, [string, unknown][]>();
  for (const [key, members] of outer) {
    for (const [innerKey, cell] of members) addToGroup(turned, innerKey, [key, cell]);
  }
  const outerKeys = outer.map(([key]) => key);
  const innerKeys = [...turned.keys()];
  const filled = outer.reduce((sum, [, members]) => sum + members.length, 0);
  const hasIndex = isIndex(outerKeys) || isIndex(innerKeys);
  // A record's nested objects each have keys of their own.
  if (filled === 0 || (!hasIndex && (outer.length < 2 || 2 * filled <= outerKeys.length * innerKeys.length))) return [];
  const valuesOf = (cells: Cells): unknown[] => cells.map(([, cell]) => cell);
  const mixing =
    Math.sign(mixedCount([...turned.values()].map(valuesOf))) -
    Math.sign(mixedCount(outer.map(([, cells]) => valuesOf(cells))));
  // Above 0, the outer keys are the columns.
  const lean = mixing || Number(isIndex(innerKeys)) - Number(isIndex(outerKeys));
  const isGuess = lean === 0;
  const byColumn = {
    rows: withIndex([...turned.values()], innerKeys),
    how: 'an object for each column',
    isGuess,
    isShapeless: !hasIndex,
  };
  const byRow = {
    rows: withIndex(
      outer.map(([, cells]) => cells),
      outerKeys,
    ),
    how: 'an object for each row',
    isGuess,
    isShapeless: !hasIndex,
  };
  return lean >= 0 ? [byColumn, byRow] : [byRow, byColumn];
};

/** `{"count": 2, "data": […]}`. A usual name goes first, and then the table of most rows. */
function envelope(value: unknown, depth: number): Found[] {
  if (!isObject(value) || depth === ENVELOPE_DEPTH) return [];
  const members = membersOf(value);
  const inside = members.flatMap(([key, member]) =>
    tablesIn(member, depth + 1)
      .slice(0, 1)
      .map((found) => ({ key, found, isUsual: isUsualKey(key) })),
  );
  const tables = inside.filter(({ found, isUsual }) => isUsual || (found.rows.length > 0 && !found.isShapeless));
  tables.sort((a, b) => Number(b.isUsual) - Number(a.isUsual) || b.found.rows.length - a.found.rows.length);
  return tables.map(({ key, found, isUsual }) => ({
    rows: found.rows,
    how: `${found.how}, under ${quote(key)}`,
    leftOut: [...members.flatMap(([other]) => (other === key ? [] : [other])), ...(found.leftOut ?? [])],
    isGuess:
      found.isGuess === true ||
      tables.some((other) => other.key !== key && other.isUsual === isUsual) ||
      (!isUsual && members.length > 1),
  }));
}

function tablesIn(value: unknown, depth: number): Found[] {
  const lists = [namesAndRows, listOfObjects, listOfLists, dictOfColumns].flatMap((layout) => layout(value));
  const wrapped = envelope(value, depth);
  const keyed = dictOfDicts(value);
  // A table's cells may hold tables, and an envelope may have one key. Its name tells which this is.
  const isEnvelope = isObject(value) && Object.keys(value).some(isUsualKey);
  return isEnvelope ? [...lists, ...wrapped, ...keyed] : [...lists, ...keyed, ...wrapped];
}

/** How many of a model's inputs a row holds, as values of the right sort. */
function suppliedFields(cells: Cells, fields: readonly InputField[]): number {
  const values = new Map(cells.map(([name, value]) => [looseName(name), value]));
  return fields.filter(({ name, type }) => {
    const value = values.get(looseName(name));
    const isWhole = type === 'vector' || type === 'opaque';
    if (value !== undefined) return value === null || (typeof value === 'object') === isWhole;
    const [root, key] = name.split('.');
    const nested = values.get(looseName(root));
    return isObject(nested) && Object.hasOwn(nested, key);
  }).length;
}

/** The table that a document holds, or nothing if it is one record. A model's `fields` settle what is in doubt. */
export function findTable(document: unknown, fields: readonly InputField[] = []): Found | undefined {
  const tables = tablesIn(document, 0);
  const supplied = tables.map(({ rows }) => suppliedFields(rows.at(0) ?? [], fields));
  const most = Math.max(0, ...supplied);
  const asRecord = isObject(document) ? suppliedFields(membersOf(document), fields) : 0;
  if (asRecord > 0 && asRecord >= most) return undefined;
  return most > 0 ? { ...tables[supplied.indexOf(most)], isGuess: false } : tables.at(0);
}

export function layoutNotice({ how, leftOut = [], isGuess }: Found, file: string): Notice {
  const said = `${file} is read as a table with ${how}${leftOut.length > 0 ? `, leaving out ${someNames(leftOut)}` : ''}.`;
  if (!isGuess) return { code: 'dialect', message: said };
  const advice = phrase`If that is wrong, write an object for each row; to read it as one row, pass ${option('format', 'jsonl')}.`;
  return { code: 'layout-guess', ...worded(phrase`${said} ${advice}`) };
}

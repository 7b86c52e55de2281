// Gives columns of text their types, by one pass over all their values.
import type { DataType, InputField, Notice, Spelling } from '@autopipe/core';
import { counted, isUsualMarker, keyedOption, phrase, quote, worded } from '@autopipe/core/internal';
import type { ReadOptions } from '@autopipe/formats';
import { sqlString } from '@autopipe/spark-model/internal';
import type { Session } from '../transport/session.js';
import { columnSql } from './names.js';
import { sqlTypes } from './schema.js';

export interface TypedColumn {
  readonly field: InputField;
  readonly sql: string;
}

const matches = (sql: string, pattern: RegExp): string => `${sql} RLIKE ${sqlString(`(?i)${pattern.source}`)}`;
export const trimmedSql = (sql: string): string => `btrim(${sql}, ${sqlString(' \t\r\n\u00a0\ufeff')})`;

/** Few texts look like this, so they can be fetched, and the usual markers told among them here. */
export const mayBeMarkerSql = (text: string): string =>
  `(length(${text}) < 12 AND ${matches(text, /^(?:[?*.–—…-]*|[#(<\\+-][a-z/.]+0?[!?)>]?|[nk].{0,3}|missing|undefined)$/)})`;

/** The text as Spark's casts want it: with a decimal point, and the year first. */
function plainSql(text: string, { decimal, dateOrder }: Spelling): string {
  const replaced = (sql: string, pattern: RegExp, by: string): string =>
    `regexp_replace(${sql}, ${sqlString(pattern.source)}, ${sqlString(by)})`;
  const pointed = decimal === ',' ? replaced(text, /^([+-]?\d*),(\d+)$/, '$1.$2') : text;
  if (dateOrder === undefined) return pointed;
  if (dateOrder === 'ymd') return replaced(pointed, /^(\d{4})[./](\d\d?)[./](\d\d?)/, '$1-$2-$3');
  return replaced(pointed, /^(\d\d?)[./-](\d\d?)[./-](\d{4})/, dateOrder === 'dmy' ? '$3-$2-$1' : '$3-$1-$2');
}

/** The narrowest type of a value. `code` is a number with leading zeros, `initials` may stand beside a real "NA". */
const shapeSql = (x: string): string => `CASE
  WHEN ${matches(x, /^[+-]?0\d+$/)} THEN 'code'
  WHEN ${matches(x, /^[+-]?\d+$/)} THEN IF(try_cast(${x} AS INT) IS NOT NULL, 'int32', IF(try_cast(${x} AS BIGINT) IS NULL, 'code', 'int64'))
  WHEN ${matches(x, /^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?)$/)} THEN 'double'
  WHEN ${matches(x, /^(?:true|false)$/)} THEN 'boolean'
  WHEN ${matches(x, /^\d{4}-\d\d?-\d\d?$/)} AND try_cast(${x} AS DATE) IS NOT NULL THEN 'date'
  WHEN ${matches(x, /^\d{4}-\d\d?-\d\d?[T ]\d\d?:/)} AND try_cast(${x} AS TIMESTAMP) IS NOT NULL THEN 'timestamp'
  WHEN ${x} RLIKE '^[A-Z]{2}$' THEN 'initials'
  WHEN ${x} RLIKE ${sqlString(String.raw`[\x{300}-\x{36F}]`)} THEN 'decomposed'
  ELSE 'string' END`;

const widenings: readonly (readonly DataType[])[] = [['int32', 'int64', 'double'], ['date', 'timestamp'], ['boolean']];

export function typeOfShapes(shapes: readonly string[]): DataType {
  const chain = widenings.find((types) => shapes.every((shape) => types.includes(shape as DataType)));
  return chain?.findLast((type) => shapes.includes(type)) ?? 'string';
}

/** Nobody means these as words. Any other marker is one among words only if the table also puts it among its numbers. */
const NEVER_WORDS = ['NULL', '\\N', '#N/A', '<NA>'];

function castSql(text: string, type: DataType, spelling: Spelling): string {
  const plain = plainSql(text, spelling);
  if (!type.startsWith('int')) return `try_cast(${plain} AS ${sqlTypes[type] ?? 'STRING'})`;
  return `try_cast(regexp_replace(${plain}, ${sqlString(String.raw`\.0*$`)}, '') AS ${sqlTypes[type] ?? ''})`;
}

type Found = [column: number, shape: string, text: string | null, count: number];

function typed(
  name: string,
  found: readonly Found[],
  read: ReadOptions,
  allowed: (type: DataType) => boolean,
  inTable: readonly string[] = [],
): TypedColumn & { notice?: Notice; markers?: string[] } {
  const { decimal, dateOrder, missing: given = [], cleanUp = true } = read;
  const isMarker = ([, , text]: Found): boolean =>
    text !== null && (text === '' || isUsualMarker(text) || given.includes(text));
  const values = found.filter((one) => !isMarker(one));
  const shapes = values.map(([, shape]) => shape);
  const inferred = read.infer === false ? 'string' : typeOfShapes(shapes);
  const wanted = read.types && Object.hasOwn(read.types, name) ? read.types[name] : undefined;
  const type = wanted ?? (allowed(inferred) ? inferred : 'string');
  const markers = found.filter(isMarker).map(([, , text]) => text ?? '');
  const nulling = (sql: string, texts: readonly string[]): string =>
    texts.length === 0 ? sql : `IF(${sql} IN (${texts.map(sqlString).join(', ')}), NULL, ${sql})`;
  if (type !== 'string') {
    const isTime = type === 'date' || type === 'timestamp';
    const spelling = {
      ...(isTime ? dateOrder && { dateOrder } : decimal && { decimal }),
      ...(given.length > 0 && { missing: given }),
    };
    return {
      markers,
      field: { name, type, ...(Object.keys(spelling).length > 0 && { spelling }) },
      sql: castSql(nulling(trimmedSql(columnSql(name)), markers), type, spelling),
    };
  }
  const isWord = (text: string): boolean =>
    /^(?:none|nil|)$/i.test(text) || (text === 'NA' && shapes.includes('initials'));
  const isGap = (text: string): boolean => NEVER_WORDS.includes(text) || (inTable.includes(text) && !isWord(text));
  const missing = read.missing ?? (cleanUp && read.infer !== false ? markers.filter(isGap).sort() : []);
  // A model that trims also composes accents, which Spark cannot, and would then not know these values.
  const trim = cleanUp && !shapes.includes('decomposed');
  const sql = trim ? nulling(trimmedSql(columnSql(name)), ['', ...missing]) : nulling(columnSql(name), missing);
  const total = (some: readonly Found[]): number => some.reduce((sum, [, , , count]) => sum + count, 0);
  const count = total(values.filter(([, shape]) => !['int32', 'int64', 'double'].includes(shape)));
  const isStray = !wanted && read.infer !== false && allowed('double') && count > 0 && count <= 0.05 * total(values);
  const message = phrase`${quote(name)} is read as text, because of ${counted(count, 'value')} among its numbers. To take those as missing, use ${keyedOption('types', name, 'double')}.`;
  return {
    field: { name, type, spelling: { ...(trim && { trim }), ...(missing.length > 0 && { missing }) } },
    sql,
    ...(isStray && { notice: { code: 'stray-text', column: name, count, ...worded(message) } }),
  };
}

/** `allowed` says which types may be inferred. In JSON, "12" is text because its writer made it so. */
export async function typeTexts(
  session: Session,
  view: string,
  names: readonly string[],
  read: ReadOptions,
  allowed: (type: DataType) => boolean,
): Promise<TypedColumn[]> {
  if (names.length === 0) return [];
  const isGiven = read.missing?.length ? ` OR x IN (${read.missing.map(sqlString).join(', ')})` : '';
  const found = await session.query<Found>(
    `SELECT i, ${shapeSql('plain')}, IF(${mayBeMarkerSql('x')}${isGiven}, x, NULL), count(*)
    FROM (SELECT i, x, ${plainSql('x', read)} AS plain FROM (SELECT i, ${trimmedSql('cell')} AS x
      FROM (SELECT posexplode(array(${names.map(columnSql).join(', ')})) AS (i, cell) FROM ${view}) WHERE cell IS NOT NULL))
    GROUP BY 1, 2, 3`,
  );
  const own = names.map((_, at) => found.filter(([i]) => i === at));
  const inTable = names.flatMap((name, at) => typed(name, own[at], read, allowed).markers ?? []);
  return names.map((name, at) => {
    const { notice, field, sql } = typed(name, own[at], read, allowed, inTable);
    if (notice) session.warn(notice);
    return { field, sql };
  });
}

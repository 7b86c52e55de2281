// Reads a table's columns as the model would: in its types, and by its saved rules.
import type { InputField, Spelling } from '@autopipe/core';
import { FALSE_WORDS, isNumericType, numericMarkers, TRUE_WORDS } from '@autopipe/core/internal';
import { sparkStage } from '../saved/stage.js';
import { sqlColumn, sqlDouble, sqlString, sqlStrings } from '../sql/quoting.js';
import { dateSql, timestampSql } from './columns/dates.js';
import { respelledSql } from './levels.js';
import type { Binder, Plan } from './plan.js';
import { storedVector, type Vector } from './vectors.js';
import { plainNumbersSql, readingKey } from './written/numbers.js';
import { trimmedSql } from './written/patterns.js';

/** Spark cannot normalise Unicode, but only the accented letters that the model knows can change a prediction. */
function composed(text: string, letters: readonly string[]): string {
  if (letters.length === 0) return text;
  const pairs = letters.map((letter) => [letter.normalize('NFD'), letter]).sort(([a], [b]) => b.length - a.length);
  const list = `array(${pairs.map(sqlStrings).join(', ')})`;
  const hasMarks = `${text} RLIKE ${sqlString(String.raw`[\p{M}\x{1100}-\x{11FF}]`)}`;
  return `IF(${hasMarks}, aggregate(${list}, ${text}, (done, pair) -> replace(done, pair[0], pair[1])), ${text})`;
}

function textSql(plan: Binder, source: string, { trim, missing = [] }: Spelling, letters: readonly string[]): string {
  const given = `string(${source})`;
  const trimmed = (): string => plan.column(trimmedSql(given));
  const text = plan.column(trim ? composed(trimmed(), letters) : given);
  const gaps = trim ? ['', ...missing] : missing;
  return gaps.length === 0 ? text : `IF(${text} IN (${gaps.map(sqlString).join(', ')}), NULL, ${text})`;
}

const isTextSql = (source: string): string => `startswith(typeof(${source}), 'string')`;

/** 1 or 0 for a word that means yes or no. */
function truthSql(source: string): string {
  const isAmong = (words: readonly string[]): string =>
    `lower(${trimmedSql(`string(${source})`)}) IN (${words.map(sqlString).join(', ')})`;
  return `CASE WHEN ${isAmong(TRUE_WORDS)} THEN 1D WHEN ${isAmong(FALSE_WORDS)} THEN 0D END`;
}

/** Spark's own cast would take every number but 0 for true. */
function booleanSql(source: string): string {
  const number = `IF(${isTextSql(source)}, ${truthSql(source)}, try_cast(${source} AS DOUBLE))`;
  return `CASE ${number} WHEN 1D THEN true WHEN 0D THEN false END`;
}

/**
 * For each input of numbers, SQL for its plain digits, should it come as text. Spark takes long to analyse that SQL, so
 * the inputs that are spelt alike share it. Where none of them is text, Spark's optimiser drops it.
 */
export function digitsOf(plan: Binder, fields: readonly InputField[]): Map<string, string> {
  const groups = new Map<string, InputField[]>();
  for (const field of fields.filter(({ type }) => isNumericType(type))) {
    const key = readingKey(field.spelling ?? {});
    groups.set(key, [...(groups.get(key) ?? []), field]);
  }
  const textOf = ({ name, spelling = {} }: InputField): string => {
    const source = sqlColumn(name);
    return withoutMarkers(`IF(${isTextSql(source)}, string(${source}), NULL)`, source, spelling);
  };
  return new Map(
    [...groups.values()].flatMap((group) => {
      const names = group.map(({ name }) => name);
      const all = plan.column(plainNumbersSql(group.map(textOf), names, group[0].spelling ?? {}));
      return names.map((name, at) => [name, `${all}[${at}]`] as const);
    }),
  );
}

function numberSql(plan: Binder, source: string, { type, spelling = {} }: InputField, digits: string): string {
  const markers = numericMarkers(spelling).filter((marker) => !Number.isNaN(marker));
  const castTo = (sqlType: string): string =>
    `IF(${isTextSql(source)}, try_cast(${digits} AS ${sqlType}), try_cast(${source} AS ${sqlType}))`;
  const number = castTo('DOUBLE');
  const given = plan.column(spelling.truths ? `coalesce(${number}, ${truthSql(source)})` : number);
  const value =
    markers.length === 0
      ? given
      : plan.column(`IF(${given} IN (${markers.map(sqlDouble).join(', ')}), NULL, ${given})`);
  if (type === 'double') return value;
  // A double cannot hold every long, so a large one is read from the column itself.
  const whole = `IF(abs(${value}) < 9e15D, try_cast(${value} AS BIGINT), ${castTo('BIGINT')})`;
  return `IF(${value} % 1D = 0D, ${type === 'int32' ? `try_cast(${value} AS INT)` : whole}, NULL)`;
}

/** Null where the column is text that marks a gap. */
function withoutMarkers(value: string, source: string, { missing = [] }: Spelling): string {
  if (missing.length === 0) return value;
  const isMarker = `${isTextSql(source)} AND ${trimmedSql(`string(${source})`)} IN (${missing.map(sqlString).join(', ')})`;
  return `IF(${isMarker}, NULL, ${value})`;
}

function vectorInput(plan: Plan, source: string, size: number): Vector {
  const inputCol = plan.column(source);
  plan.run(
    [inputCol],
    [inputCol],
    sparkStage('feature.VectorSizeHint', { inputCol, size, handleInvalid: 'optimistic' }),
  );
  return storedVector(plan, inputCol, size);
}

/** What the SQL of a model's inputs has in common. */
export interface Shared {
  /** The composed characters in the model's categories and words. */
  readonly letters: readonly string[];
  readonly digits: ReadonlyMap<string, string>;
}

/** Any input but a vector. */
export function scalarSql(plan: Binder, field: InputField, { letters, digits }: Shared): string {
  const { name, type, spelling = {}, levels = [] } = field;
  const source = sqlColumn(name);
  switch (type) {
    case 'string':
      return respelledSql(plan, textSql(plan, source, spelling, letters), levels);
    case 'boolean':
      return withoutMarkers(booleanSql(source), source, spelling);
    case 'date':
      return withoutMarkers(dateSql(source, field), source, spelling);
    case 'timestamp':
      return withoutMarkers(timestampSql(source, field), source, spelling);
    case 'vector':
    case 'opaque':
      return source;
    default:
      return numberSql(plan, source, field, digits.get(name) as string);
  }
}

export const readInput = (plan: Plan, field: InputField, shared: Shared): string | Vector =>
  field.type === 'vector' ? vectorInput(plan, sqlColumn(field.name), field.size ?? 0) : scalarSql(plan, field, shared);

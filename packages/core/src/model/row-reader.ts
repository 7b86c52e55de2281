// Writes an object's values into the row scorer's one-row frame.
import { AutopipeError, quote } from '../errors.js';
import type { Row } from '../frame/cells.js';
import type { Column, DataType } from '../frame/column.js';
import { isQuantity } from '../frame/doubles.js';
import type { Frame } from '../frame/frame.js';
import type { Tally } from '../notices.js';
import { option, phrase } from '../phrase.js';
import { calendarDay, plainValue, valueAt } from '../rows/values.js';
import { matchFields, missingInputs } from '../spelling/conform.js';
import { levelMatcher } from '../spelling/levels.js';
import { isTooSmall } from './bare-counts.js';
import type { InputField } from './data.js';
import { fencesOf } from './extent.js';
import { inputWriter } from './inputs.js';

/** What the row scorer does with a row that does not fit the model. */
export interface RowOptions {
  /** A field that a row does not have is an error by default, so that a misspelt name is never scored as a gap. */
  readonly absent?: 'error' | 'missing';
  /** A value that does not fit its field's type is an error by default. `missing` takes it as a gap, and counts it. */
  readonly unparsed?: 'error' | 'missing';
}

function badValue(value: unknown, { name, type }: InputField): AutopipeError {
  const shown = typeof value === 'string' ? quote(value) : typeof value === 'number' ? String(value) : 'this value';
  const problem = `${quote(name)} must be ${type === 'double' ? 'a number' : `of the type ${type}`}, and ${shown} is not.`;
  const message = phrase`${problem} A scorer with ${option('unparsed', 'missing')} takes it as a gap.`;
  return new AutopipeError('bad-value', message, { column: name });
}

/** Returns a step that looks at the value just written: it respells a category, or counts a far-out number. */
function valueCheck(
  { name, type, levels, extent, leastSize = 0 }: InputField,
  column: Column,
  tally: Tally,
): (() => void) | undefined {
  if (column.type === 'string' && levels) {
    const dictionary = column.dictionary as string[];
    const levelOf = levelMatcher(levels);
    return () => {
      const level = levelOf(dictionary[0]);
      if (level === undefined || level === dictionary[0]) return;
      dictionary[0] = level;
      tally.add('respelled', name);
    };
  }
  if (!isQuantity(column) || (!extent && !leastSize && type !== 'double')) return undefined;
  const { values } = column;
  const { min, max } = fencesOf(extent, type);
  return () => {
    const value = Number(values[0]);
    if (value >= min && value <= max && !isTooSmall(value, leastSize)) return;
    if (Number.isNaN(value)) tally.add('missing', name);
    else tally.add(Number.isFinite(value) ? 'out-of-range' : 'infinite', name);
  };
}

/** What a driver or an ORM put in a row, as the plain value that an input of this type takes. */
export function plainInput(value: unknown, type: DataType): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return type === 'date' ? calendarDay(value) : value;
  return type === 'opaque' ? value : plainValue(value);
}

/** Returns a function that writes one field's value. */
function fieldWriter(field: InputField, column: Column, tally: Tally, options: RowOptions): (value: unknown) => void {
  const { name, type, spelling } = field;
  const write = inputWriter(column, spelling, () => tally.add('respelled', name));
  const check = valueCheck(field, column, tally);
  const writeAny = (given: unknown): void => {
    const value = plainInput(given, type);
    const outcome = write(0, value);
    if (outcome === 'value') {
      check?.();
      return;
    }
    // Training read the stray words of this column as gaps, so scoring does too.
    const isStray = typeof value === 'string' && spelling?.mostly !== undefined;
    if (outcome === 'unparsed' && options.unparsed !== 'missing' && !isStray) throw badValue(value, field);
    tally.add(outcome, name);
  };
  if (column.type !== 'double' || spelling?.missing?.length) return writeAny;
  // Most values are numbers within range, and need none of the above.
  const { values } = column;
  const validity = column.validity as Uint8Array;
  const fences = fencesOf(field.extent);
  const { max } = fences;
  const min = field.leastSize ?? fences.min;
  return (value) => {
    if (typeof value === 'number' && value >= min && value <= max) {
      values[0] = value;
      validity[0] = 0xff;
    } else writeAny(value);
  };
}

/** A field's value in a row: under its own name, in a nested object, or under a name that differs in case or spacing. */
export function fieldValue(row: Row, fields: readonly InputField[], at: number): unknown {
  const found = valueAt(row, fields[at].name);
  if (found !== undefined) return found;
  const key = matchFields(fields, Object.keys(row))[at];
  return key === undefined ? undefined : (row[key] ?? null);
}

function absentFields(row: Row, fields: readonly InputField[]): AutopipeError {
  const absent = fields.filter(({ spelling }, at) => !spelling?.omitted && fieldValue(row, fields, at) === undefined);
  const keys = Object.keys(row);
  const used = matchFields(fields, keys);
  return missingInputs(
    absent.map(({ name }) => name),
    keys.filter((key) => !used.includes(key)),
  );
}

/** Returns a function that writes an object's values into `frame`, and counts in `tally` what is amiss with them. */
export function rowReader(
  fields: readonly InputField[],
  frame: Frame,
  tally: Tally,
  options: RowOptions,
): (row: Row) => void {
  const names = fields.map((field) => field.name);
  const writers = fields.map((field) => fieldWriter(field, frame.column(field.name), tally, options));
  const inherited = names.map((name) => name in Object.prototype);

  function lookFurther(row: Row, at: number): unknown {
    const value = fieldValue(row, fields, at);
    if (value !== undefined) return value;
    if (options.absent === 'missing' || fields[at].spelling?.omitted) return null;
    throw absentFields(row, fields);
  }

  return (row) => {
    for (let at = 0; at < names.length; at++) {
      const value = inherited[at] ? undefined : row[names[at]];
      writers[at](value === undefined ? lookFurther(row, at) : value);
    }
  };
}

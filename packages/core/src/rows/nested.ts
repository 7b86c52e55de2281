// Nested objects as dotted columns: `{ user: { age } }` is the column `user.age`.
import type { Row } from '../frame/cells.js';
import type { Column } from '../frame/column.js';
import type { Frame } from '../frame/frame.js';
import { nullCount } from '../frame/validity.js';
import type { InputField } from '../model/data.js';
import { columnOfValues } from './columns.js';
import { isRecord, plainValue, valueAt } from './values.js';

/** A column's name and its plain values. */
export type NamedValues = readonly [name: string, values: readonly unknown[]];

/** Deeper than any table needs, and an end to entities that refer to each other. */
const MOST_LEVELS = 6;
/** Objects with more keys than these between them are spread only if their keys recur. Otherwise the keys are data. */
const FEW_KEYS = 64;
const LEAST_KEY_SHARE = 0.1;

/** The keys of a column of objects, or `undefined` if it holds anything else, or the objects are no records of one kind. */
function sharedKeys(values: readonly unknown[]): string[] | undefined {
  const keys = new Set<string>();
  let objects = 0;
  let entries = 0;
  for (const value of values) {
    if (value === null || value === undefined) continue;
    if (!isRecord(value)) return undefined;
    objects++;
    for (const key of Object.keys(value)) {
      keys.add(key);
      entries++;
    }
  }
  const recur = keys.size <= FEW_KEYS || entries >= LEAST_KEY_SHARE * keys.size * objects;
  return keys.size > 0 && recur ? [...keys] : undefined;
}

function partOf(value: unknown, key: string): unknown {
  if (value === null || value === undefined) return value;
  return Object.hasOwn(value, key) ? plainValue((value as Row)[key]) : undefined;
}

/** `above` holds each row's enclosing objects, so that an entity's link back to its owner is not followed. */
function spread(
  [name, values]: NamedValues,
  above: readonly (readonly unknown[])[],
  whole: readonly string[],
): NamedValues[] {
  const loops = above.some((owners) => owners.some((owner, row) => isRecord(owner) && owner === values[row]));
  if (loops) return [];
  const keys = above.length < MOST_LEVELS && !whole.includes(name) ? sharedKeys(values) : undefined;
  if (!keys) return [[name, values]];
  return keys.flatMap((key) =>
    spread([`${name}.${key}`, values.map((value) => partOf(value, key))], [...above, values], whole),
  );
}

/**
 * The dotted columns of a column of objects, or `undefined` if it stays as it is. It does when one of their names is
 * taken. `taken` gains the new names. No column in `whole` is spread. `rows` are the objects that the column came from.
 */
export function dottedColumns(
  column: NamedValues,
  taken: Set<string>,
  whole: readonly string[],
  rows: readonly unknown[] = [],
): NamedValues[] | undefined {
  const parts = spread(column, [rows], whole);
  const names = new Set(parts.map(([name]) => name));
  if (parts.length === 0 || names.size < parts.length || [...names].some((name) => taken.has(name))) return undefined;
  for (const name of names) taken.add(name);
  return parts;
}

/** The values that a model's dotted input has inside a frame's column of objects, if that is where they are. */
export function nestedColumn(frame: Frame, { name, type, spelling }: InputField): Column | undefined {
  for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
    if (!frame.has(name.slice(0, dot))) continue;
    const parent = frame.column(name.slice(0, dot));
    // A column with no values has whatever type its reader gave it.
    if (nullCount(parent) === parent.length) return columnOfValues(name, new Array(parent.length).fill(null));
    if (parent.type !== 'opaque') continue;
    const values = parent.values.map((value) => plainValue(valueAt(value, name.slice(dot + 1))));
    const isThere = values.some((value, row) => value !== undefined && parent.values[row] !== null);
    if (isThere || spelling?.omitted) return columnOfValues(name, values, type);
  }
  return undefined;
}

import { AutopipeError, Frame, type Column } from '@autopipe/core';
import { quote, takeColumn } from '@autopipe/core/internal';
import { utf8 } from '#platform';
import { deleteFilter, type Deletes } from './deletes.js';
import { describeShape, withShape, type Shape, type ShapedField } from './shape.js';
import type { TypedTable } from './table.js';
import {
  decimalDecoder,
  entriesOf,
  mapFrom,
  memberOf,
  storedColumn,
  storedValues,
  toNested,
  toStored,
  unscaledDecimal,
  uuidText,
} from './values.js';

/** One data file of a larger table. */
export interface Part {
  readonly name: string;
  open(): Promise<TypedTable>;
  /** Partition values by column name, in their nested form. They stand in for whatever the file holds. */
  readonly constants?: ReadonlyMap<string, unknown>;
  readonly deletes?: Deletes;
}

type Conversion = (value: unknown) => unknown;
type Refuse = (reason?: string) => never;
const same: Conversion = (value) => value;

/** Finds a table's field among those of a file: by id where both have ids, else by name. */
function fieldFinder(stored: readonly ShapedField[]): (wanted: ShapedField) => ShapedField | undefined {
  const byId = new Map(stored.filter(({ id }) => id !== undefined).map((field) => [field.id, field]));
  const byName = new Map(stored.map((field) => [field.name, field]));
  return ({ id, name, storedAs = [name] }) =>
    id !== undefined && byId.size > 0 ? byId.get(id) : storedAs.map((name) => byName.get(name)).find(Boolean);
}

/** A long id among doubles would silently become another id. */
function exactDouble(whole: unknown, refuse: Refuse): number {
  const double = Number(whole);
  const isExact =
    Number.isSafeInteger(double) || (Number.isFinite(double) && BigInt(double) === BigInt(whole as bigint | string));
  return isExact ? double : refuse(` A double would round ${String(whole)}.`);
}

function scalarConversion(from: Shape, to: Shape, refuse: Refuse): Conversion | undefined {
  if (to.kind === 'decimal' && ['decimal', 'int32', 'int64'].includes(from.kind)) {
    if (from.kind === 'decimal' && from.scale > to.scale) return undefined;
    const decode = decimalDecoder(to);
    return describeShape(from) === describeShape(to) ? same : (value) => decode(unscaledDecimal(value, to.scale));
  }
  if (from.kind === to.kind || from.kind === 'null') return same;
  if (from.kind === 'decimal' && to.kind === 'double')
    return from.scale > 0 ? Number : (value) => exactDouble(value, refuse);
  if (from.kind === 'bytes' && to.kind === 'string' && to.physical === 'uuid')
    return (value) => uuidText(value as Uint8Array);
  const conversions: Partial<Record<string, Conversion>> = {
    'int32 int64': (value) => BigInt(value as number),
    'int32 double': (value) => Number(value),
    'int64 double': (value) => exactDouble(value, refuse),
    'date timestamp': (value) => `${value as string}T00:00:00Z`,
    'bytes string': (value) => utf8(value as Uint8Array),
  };
  return conversions[`${from.kind} ${to.kind}`];
}

/** Turns a nested value of a file's shape into one of the table's. `refuse` is called where that would lose data. */
function conversion(from: Shape, to: Shape, refuse: Refuse): Conversion {
  const inner = (a: Shape, b: Shape): Conversion => {
    const convert = conversion(a, b, refuse);
    return convert === same ? same : (value) => (value === null ? null : convert(value));
  };
  if (from.kind === 'list' && to.kind === 'list') {
    const item = inner(from.item, to.item);
    return item === same ? same : (list) => (list as unknown[]).map(item);
  }
  if (from.kind === 'map' && to.kind === 'map') {
    const key = inner(from.key, to.key);
    const value = inner(from.value, to.value);
    const convert = (map: unknown): [unknown, unknown][] => entriesOf(map).map(([k, v]) => [key(k), value(v)]);
    return key === same && value === same ? same : (map) => mapFrom(to.key, convert(map));
  }
  if (from.kind !== 'struct' || to.kind !== 'struct') return scalarConversion(from, to, refuse) ?? refuse();
  const find = fieldFinder(from.fields);
  const members = to.fields.map((field): Conversion => {
    const stored = find(field);
    const convert = stored ? inner(stored.shape, field.shape) : same;
    return (struct) => (stored ? convert(memberOf(struct, stored.name)) : (field.fallback ?? null));
  });
  return (struct) => Object.fromEntries(to.fields.map(({ name }, at) => [name, members[at](struct)]));
}

type ColumnMaker = (batch: Frame) => Column;

function constantColumn({ shape }: ShapedField, value: unknown): ColumnMaker {
  const one = storedColumn(shape, [toStored(shape, value)]);
  return ({ numRows }) => takeColumn(one, new Int32Array(numRows));
}

function evolvedColumn(stored: ShapedField, { name, shape }: ShapedField, file: string): ColumnMaker {
  const convert = conversion(stored.shape, shape, (reason = '') => {
    const types = `${describeShape(stored.shape)} in ${file}, but ${describeShape(shape)} in the table`;
    throw new AutopipeError('type-mismatch', `Column ${quote(name)} is ${types}.${reason}`, { file, column: name });
  });
  const evolve: Conversion = (value) =>
    value === null ? null : toStored(shape, convert(toNested(stored.shape, value)));
  return (batch) => {
    const column = batch.column(stored.name);
    if (column.type === 'vector' || (convert === same && stored.shape.kind !== 'null')) return withShape(column, shape);
    return storedColumn(shape, storedValues(column).map(evolve));
  };
}

async function* scanPart(part: Part, wanted: readonly ShapedField[]): AsyncIterable<Frame> {
  const table = await part.open();
  const { deletes } = part;
  const filter = deletes && (await deleteFilter(deletes, table.rows ?? 0, part.name));
  const fields = [...wanted, ...(deletes?.byValue?.fields ?? [])];
  const find = fieldFinder(table.fields);
  const needed = new Set<string>();
  const makers = fields.map((field) => {
    if (part.constants?.has(field.name)) return constantColumn(field, part.constants.get(field.name));
    const stored = find(field);
    if (!stored) return constantColumn(field, field.fallback ?? null);
    needed.add(stored.name);
    return evolvedColumn(stored, field, part.name);
  });
  for await (const batch of table.scan([...needed])) {
    const frame = new Frame(
      fields.map(({ name }, at) => [name, makers[at](batch)]),
      batch.numRows,
    );
    const kept = filter?.(frame) ?? frame;
    if (kept.numRows > 0) yield new Frame(kept.data.slice(0, wanted.length), kept.numRows);
  }
}

/** Data files as one table with `fields`, whatever their columns were called and typed when they were written. */
export const joinParts = (fields: readonly ShapedField[], parts: readonly Part[], rows?: number): TypedTable => ({
  fields,
  rows,
  async *scan(names) {
    const wanted = new Set(names);
    const chosen = fields.filter(({ name }) => wanted.has(name));
    for (const part of parts) yield* scanPart(part, chosen);
  },
});

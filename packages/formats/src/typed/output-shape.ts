import { AutopipeError, Frame, type Column, type OpaqueColumn } from '@autopipe/core';
import { quote, stringColumn, textAt } from '@autopipe/core/internal';
import { MAX_NESTING } from '../bytes/limits.js';
import { addToGroup } from '../grouping.js';
import type { Batches, SourceOptions } from '../source.js';
import { shapeOf, withShape, type Shape } from './shape.js';
import { batchRows, piecesOf } from './table.js';
import { entriesOf, memberOf } from './values.js';

const MIXED: Shape = { kind: 'mixed' };
/** An object with more keys than this is a dictionary, and would make a struct of mostly empty columns. */
const MAX_STRUCT_FIELDS = 1000;

function commonShape(values: readonly unknown[], depth: number): Shape {
  const present = values.filter((value) => value !== null && value !== undefined);
  const all = (test: (value: unknown) => boolean): boolean => present.every(test);
  if (present.length === 0) return { kind: 'null' };
  if (depth > MAX_NESTING / 2) return MIXED;
  if (all((value) => typeof value === 'string')) return { kind: 'string' };
  if (all((value) => typeof value === 'boolean')) return { kind: 'boolean' };
  if (all((value) => value instanceof Date && !Number.isNaN(value.getTime()))) return { kind: 'timestamp' };
  if (all((value) => value instanceof Uint8Array)) return { kind: 'bytes' };
  if (all((value) => (typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value)))) {
    return { kind: 'int64' };
  }
  if (all((value) => typeof value === 'number')) return { kind: 'double' };
  if (all(Array.isArray)) {
    const item = commonShape(present.flat(), depth + 1);
    return item === MIXED ? MIXED : { kind: 'list', item };
  }
  if (!all((value) => [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null))) return MIXED;
  const members = new Map<string, unknown[]>();
  for (const struct of present as object[]) {
    for (const [name, member] of Object.entries(struct)) addToGroup(members, name, member);
    if (members.size > MAX_STRUCT_FIELDS) return MIXED;
  }
  const fields = [...members].map(([name, values]) => ({ name, shape: commonShape(values, depth + 1) }));
  return fields.length === 0 || fields.some(({ shape }) => shape === MIXED) ? MIXED : { kind: 'struct', fields };
}

const nestedTypes = { double: 'number', boolean: 'boolean', string: 'string', date: 'string', timestamp: 'string' };

/** A column that was joined from several keeps the first one's shape, which the others' values may not have. */
function holds(shape: Shape, value: unknown): boolean {
  if (value === null || value === undefined || shape.kind === 'mixed') return true;
  if (shape.kind === 'list') return Array.isArray(value) && value.every((item) => holds(shape.item, item));
  if (shape.kind === 'bytes') return value instanceof Uint8Array;
  if (shape.kind === 'map') {
    return (
      typeof value === 'object' && entriesOf(value).every(([k, v]) => holds(shape.key, k) && holds(shape.value, v))
    );
  }
  if (shape.kind === 'struct') {
    const members = shape.fields.filter(({ name }) => Object.hasOwn(value, name));
    const isKnown = typeof value === 'object' && members.length === Object.keys(value).length;
    return isKnown && members.every((field) => holds(field.shape, memberOf(value, field.name)));
  }
  if (shape.kind === 'int32') return typeof value === 'number' && (value | 0) === value;
  if (shape.kind === 'int64') return typeof value === 'bigint' || Number.isSafeInteger(value);
  if (shape.kind === 'decimal') return typeof value !== 'object';
  if (shape.kind === 'timestamp' && value instanceof Date) return true;
  return shape.kind !== 'null' && typeof value === nestedTypes[shape.kind];
}

const holdsAll = (shape: Shape, { values }: OpaqueColumn): boolean => values.every((value) => holds(shape, value));

const jsonText = (column: Column): Column =>
  stringColumn(Array.from({ length: column.length }, (_, row) => textAt(column, row)));

/**
 * Returns a step that readies frames like `first` for a format with a schema: each opaque column gets a shape, or
 * becomes JSON text. A shape is worked out from values only where `first` holds them all, since it cannot change later.
 */
export function shaping(first: Frame, isWhole: boolean, onNotice?: SourceOptions['onNotice']): (frame: Frame) => Frame {
  const shapes = new Map<string, Shape>();
  for (const [name, column] of first.data) {
    if (column.type !== 'opaque') continue;
    const stated = shapeOf(column);
    const shape = stated && holdsAll(stated, column) ? stated : isWhole ? commonShape(column.values, 0) : MIXED;
    shapes.set(name, shape);
    const message = `${quote(name)} is written as JSON text, because its values have no one known type.`;
    if (shape.kind === 'mixed') onNotice?.({ code: 'written-as-json', column: name, message });
  }
  const ready = (name: string, column: Column): Column => {
    const shape = shapes.get(name);
    if (!shape) return column;
    if (shape.kind === 'mixed') return jsonText(column);
    if (column === first.column(name) || holdsAll(shape, column as OpaqueColumn)) return withShape(column, shape);
    const message = `${quote(name)} holds other kinds of values in a later batch than in the first.`;
    throw new AutopipeError('type-mismatch', message, { column: name });
  };
  return (frame) =>
    new Frame(
      frame.data.map(([name, column]) => [name, ready(name, column)]),
      frame.numRows,
    );
}

const widthOf = (frame: Frame): number =>
  frame.data.reduce((sum, [, c]) => sum + (c.type === 'vector' && c.layout === 'dense' ? c.size : 1), 0);

/** The batches with their shapes settled, none of them large. There is at least one. */
export async function* shapedBatches(batches: Batches, onNotice?: SourceOptions['onNotice']): Batches {
  let held: Frame | undefined;
  let ready: ((frame: Frame) => Frame) | undefined;
  const pieces = (frame: Frame, isWhole: boolean): Iterable<Frame> =>
    piecesOf((ready ??= shaping(frame, isWhole, onNotice))(frame), batchRows(widthOf(frame)));
  for await (const batch of batches) {
    if (held) yield* pieces(held, false);
    held = batch;
  }
  if (!held) throw new AutopipeError('no-rows', 'There is nothing to write: the table has no batches.');
  yield* pieces(held, true);
}

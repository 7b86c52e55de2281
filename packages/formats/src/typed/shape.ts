import type { Attributes, Column, DataType } from '@autopipe/core';
import type { TimeStep } from '@autopipe/core/internal';

export interface ShapedField {
  readonly name: string;
  readonly shape: Shape;
  /** Iceberg and Delta know a field by a number, which outlives its name. */
  readonly id?: number;
  /** The names that it may have in data files, where these are not `name`. */
  readonly storedAs?: readonly string[];
  /** Its value in files that were written before it was added. */
  readonly fallback?: unknown;
}

export interface DecimalShape {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

/**
 * A value's type as Parquet, Arrow, Delta and Iceberg state it, which says more than a frame's type does.
 *
 * Inside a list, map or struct, dates and timestamps are ISO text (a `Date` would lose microseconds), and a decimal is
 * a number or, past 15 digits, text. A map with text keys is an object; any other is an array of `{ key, value }`.
 */
export type Shape =
  | {
      readonly kind: 'boolean' | 'int32' | 'int64' | 'double' | 'string' | 'date' | 'timestamp';
      /** Marks a duration or a period. */
      readonly step?: TimeStep;
      /** What Iceberg stores the value as, where its kind does not tell. */
      readonly physical?: 'uuid' | 'time' | 'nanos';
    }
  /** `maybeText`: older writers stored text without saying so. */
  | { readonly kind: 'bytes'; readonly maybeText?: boolean }
  /** `null` has no values at all; `mixed` has values of no one type. */
  | { readonly kind: 'null' | 'mixed' }
  | DecimalShape
  | { readonly kind: 'list'; readonly item: Shape }
  | { readonly kind: 'map'; readonly key: Shape; readonly value: Shape }
  | { readonly kind: 'struct'; readonly fields: readonly ShapedField[] };

/** A double gives back any decimal of this many digits. */
export const DOUBLE_DIGITS = 15;

/** An unsigned 64-bit integer, as Spark reads it too. */
export const UINT64: DecimalShape = { kind: 'decimal', precision: 20, scale: 0 };

/** The frame type that holds every value of a shape exactly. */
export function columnType(shape: Shape): DataType {
  switch (shape.kind) {
    case 'decimal':
      if (shape.scale === 0 && shape.precision <= 18) return 'int64';
      return shape.precision <= DOUBLE_DIGITS ? 'double' : 'string';
    case 'null':
      return 'string';
    case 'bytes':
    case 'mixed':
    case 'list':
    case 'map':
    case 'struct':
      return 'opaque';
    default:
      return shape.kind;
  }
}

export const stepOf = (shape: Shape): TimeStep | undefined => ('step' in shape ? shape.step : undefined);

export function describeShape(shape: Shape): string {
  if (shape.kind === 'double' && shape.step) return 'duration';
  if (shape.kind === 'decimal') return `decimal(${shape.precision},${shape.scale})`;
  if (shape.kind === 'list') return `list<${describeShape(shape.item)}>`;
  if (shape.kind === 'map') return `map<${describeShape(shape.key)},${describeShape(shape.value)}>`;
  if (shape.kind !== 'struct') return shape.kind;
  return `struct<${shape.fields.map(({ name, shape }) => `${JSON.stringify(name)}:${describeShape(shape)}`).join()}>`;
}

interface ShapedAttributes extends Attributes {
  readonly shape?: Shape;
}

/** An opaque column remembers its shape, so that it is written with the types that it was read with. A duration remembers its unit. */
export function withShape(column: Column, shape: Shape): Column {
  const step = stepOf(shape);
  if (step) return { ...column, attributes: { spelling: { step } } };
  const attributes: ShapedAttributes = { ...column.attributes, shape };
  return column.type === 'opaque' ? { ...column, attributes } : column;
}

export const shapeOf = (column: { readonly attributes?: ShapedAttributes }): Shape | undefined =>
  column.attributes?.shape;

function mergeFields(a: readonly ShapedField[], b: readonly ShapedField[]): Shape | undefined {
  const merged = new Map(a.map((field) => [field.name, field.shape]));
  for (const { name, shape } of b) {
    const common = mergeShapes(merged.get(name) ?? shape, shape);
    if (!common) return undefined;
    merged.set(name, common);
  }
  return { kind: 'struct', fields: [...merged].map(([name, shape]) => ({ name, shape })) };
}

function asDecimal(shape: Shape): DecimalShape | undefined {
  if (shape.kind === 'int32') return { kind: 'decimal', precision: 10, scale: 0 };
  if (shape.kind === 'int64') return { kind: 'decimal', precision: 19, scale: 0 };
  return shape.kind === 'decimal' ? shape : undefined;
}

/** `wide`, with room for the values of `narrow`, if it is of a kind that takes them. */
function widerShape(narrow: Shape, wide: Shape): Shape | undefined {
  const exact = asDecimal(narrow);
  if (exact && wide.kind === 'decimal') {
    const scale = Math.max(exact.scale, wide.scale);
    return {
      kind: 'decimal',
      scale,
      precision: scale + Math.max(exact.precision - exact.scale, wide.precision - wide.scale),
    };
  }
  if (exact && wide.kind === 'double') return wide;
  if (narrow.kind === 'bytes' && narrow.maybeText && wide.kind === 'string') return wide;
  return ['int32 int64', 'date timestamp'].includes(`${narrow.kind} ${wide.kind}`) ? wide : undefined;
}

/** The shape that holds the values of both, if there is one. A whole number that a double would round is refused later. */
export function mergeShapes(a: Shape, b: Shape): Shape | undefined {
  if (a === b || b.kind === 'null') return a;
  if (a.kind === 'null') return b;
  if (a.kind === 'struct' && b.kind === 'struct') return mergeFields(a.fields, b.fields);
  if (a.kind === 'list' && b.kind === 'list') {
    const item = mergeShapes(a.item, b.item);
    return item && { kind: 'list', item };
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const value = a.key.kind === b.key.kind ? mergeShapes(a.value, b.value) : undefined;
    return value && { ...a, value };
  }
  // A bare number beside a duration may be a count of anything.
  if ((a.kind === 'double' || b.kind === 'double') && Boolean(stepOf(a)) !== Boolean(stepOf(b))) return undefined;
  if (a.kind === b.kind && a.kind !== 'decimal') return a;
  return widerShape(a, b) ?? widerShape(b, a);
}

// Evaluates expressions whose types have been checked, with Spark SQL's rules for null and NaN.
import { AutopipeError, counted, quote } from '../../errors.js';
import type { Column, VectorColumn } from '../../frame/column.js';
import { isValid } from '../../frame/validity.js';
import type { Expression, Operator } from './syntax.js';

/** Booleans are 0 and 1. */
type Value = number | string | null;

export type Evaluator<T extends Value = Value> = (row: number) => T;

type Numeric = Evaluator<number | null>;

/** In Spark SQL, NaN equals itself and is greater than everything else. */
const equal = (a: Value, b: Value): boolean => a === b || (Number.isNaN(a) && Number.isNaN(b));
const below = (a: number, b: number): boolean => a < b || (Number.isNaN(b) && !Number.isNaN(a));

const unary =
  (apply: (x: number) => number | null) =>
  ([operand]: readonly Numeric[]): Numeric =>
  (row) => {
    const x = operand(row);
    return x === null ? null : apply(x);
  };

const binary =
  (apply: (a: number, b: number) => number | null) =>
  ([left, right]: readonly Numeric[]): Numeric =>
  (row) => {
    const a = left(row);
    if (a === null) return null;
    const b = right(row);
    return b === null ? null : apply(a, b);
  };

/** Nulls are passed over. */
const extreme =
  (beats: (a: number, b: number) => boolean) =>
  (operands: readonly Numeric[]): Numeric =>
  (row) => {
    let best: number | null = null;
    for (const operand of operands) {
      const x = operand(row);
      if (x !== null && (best === null || beats(x, best))) best = x;
    }
    return best;
  };

/** Three-valued logic: one `decisive` operand settles it, and otherwise a null leaves it open. */
const junction =
  (decisive: 0 | 1) =>
  (operands: readonly Numeric[]): Numeric =>
  (row) => {
    let result: number | null = 1 - decisive;
    for (const operand of operands) {
      const x = operand(row);
      if (x === decisive) return decisive;
      if (x === null) result = null;
    }
    return result;
  };

const isIn =
  ([operand, ...candidates]: readonly Numeric[]): Numeric =>
  (row) => {
    const value = operand(row);
    if (value === null) return null;
    let result: number | null = 0;
    for (const candidate of candidates) {
      const x = candidate(row);
      if (x === null) result = null;
      else if (equal(value, x)) return 1;
    }
    return result;
  };

const coalesce =
  (operands: readonly Numeric[]): Numeric =>
  (row) => {
    for (const operand of operands) {
      const x = operand(row);
      if (x !== null) return x;
    }
    return null;
  };

const when =
  (operands: readonly Numeric[]): Numeric =>
  (row) => {
    let at = 0;
    for (; at + 1 < operands.length; at += 2) if (operands[at](row) === 1) return operands[at + 1](row);
    return at < operands.length ? operands[at](row) : null;
  };

/** Text passes through the operators that only compare for equality or choose, as if it were a number. */
const operations: Record<Operator, (operands: readonly Numeric[]) => Numeric> = {
  add: binary((a, b) => a + b),
  sub: binary((a, b) => a - b),
  mul: binary((a, b) => a * b),
  div: binary((a, b) => (b === 0 ? null : a / b)),
  mod: binary((a, b) => (b === 0 ? null : a % b)),
  pow: binary(Math.pow),
  abs: unary(Math.abs),
  sign: unary(Math.sign),
  log: unary((x) => (x <= 0 ? null : Math.log(x))),
  log1p: unary((x) => (x <= -1 ? null : Math.log1p(x))),
  exp: unary(Math.exp),
  expm1: unary(Math.expm1),
  sqrt: unary(Math.sqrt),
  floor: unary(Math.floor),
  ceil: unary(Math.ceil),
  least: extreme(below),
  greatest: extreme((a, b) => below(b, a)),
  eq: binary((a, b) => Number(equal(a, b))),
  ne: binary((a, b) => Number(!equal(a, b))),
  lt: binary((a, b) => Number(below(a, b))),
  le: binary((a, b) => Number(!below(b, a))),
  gt: binary((a, b) => Number(below(b, a))),
  ge: binary((a, b) => Number(!below(a, b))),
  in: isIn,
  and: junction(0),
  or: junction(1),
  not: unary((x) => 1 - x),
  isNull:
    ([operand]) =>
    (row) =>
      Number(operand(row) === null),
  isNaN:
    ([operand]) =>
    (row) =>
      Number(Number.isNaN(operand(row))),
  coalesce,
  when,
};

function slotReader(column: VectorColumn, name: string, slot: number): Numeric {
  if (slot >= column.size) {
    const message = `Derive: ${quote(name)} has ${counted(column.size, 'slot')}, so there is no slot ${slot}.`;
    throw new AutopipeError('bad-param', message, { column: name, stage: 'Derive' });
  }
  const { validity } = column;
  if (column.layout === 'dense') {
    const values = column.slots[slot];
    return (row) => (isValid(validity, row) ? values[row] : null);
  }
  const { offsets, indices, values } = column;
  return (row) => {
    if (!isValid(validity, row)) return null;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) if (indices[at] === slot) return values[at];
    return 0;
  };
}

function columnReader(column: Column): Evaluator {
  const { validity } = column;
  if (column.type === 'string') {
    const { values, dictionary } = column;
    return (row) => (isValid(validity, row) ? dictionary[values[row]] : null);
  }
  if (column.type === 'double' || column.type === 'boolean') {
    const { values } = column;
    return (row) => (isValid(validity, row) ? values[row] : null);
  }
  // The other types reach only isNull.
  return (row) => (isValid(validity, row) ? 0 : null);
}

/** Turns an expression into a function of the row number. */
export function evaluator(expression: Expression, columnOf: (name: string) => Column): Evaluator {
  if (typeof expression !== 'object' || expression === null) {
    const value = typeof expression === 'boolean' ? Number(expression) : expression;
    return () => value;
  }
  if ('number' in expression) return evaluator(Number(expression.number), columnOf);
  if ('op' in expression)
    return operations[expression.op](expression.args.map((arg) => evaluator(arg, columnOf) as Numeric));
  const { col, slot } = expression;
  const column = columnOf(col);
  return column.type === 'vector' && slot !== undefined ? slotReader(column, col, slot) : columnReader(column);
}

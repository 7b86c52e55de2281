// The typed builder, whose methods follow those of Spark's `Column`.
import { AutopipeError } from '../../errors.js';
import type { Expression, Operator } from './syntax.js';

type Scalar = number | boolean | string;

/** A term of the type `T`, or a literal in its place. */
type Operand<T extends Scalar> = Term<T> | T | null;

/** Where a number is wanted, a boolean counts as 0 or 1. */
type Quantity = number | boolean;

/** A literal's type without its value: `number` for `1`. */
type Widened<T> = T extends number ? number : T extends string ? string : T extends boolean ? boolean : never;

/** What a term of the type `T` can be compared with or replaced by. A column's type is not known until it is read. */
type Like<T> = [T] extends [never] ? Scalar : T extends string ? string : Quantity;

export function expressionOf(operand: Term<Scalar> | Expression): Expression {
  if (operand instanceof Term) return operand.toJSON();
  if (typeof operand !== 'number' || Number.isFinite(operand)) return operand;
  if (Number.isNaN(operand)) return { number: 'NaN' };
  return { number: operand > 0 ? 'Infinity' : '-Infinity' };
}

const apply = <T extends Scalar>(op: Operator, ...operands: Operand<Scalar>[]): Term<T> =>
  new Term({ op, args: operands.map(expressionOf) });

/** Chains such as `a.or(b).or(c)` become one operation, so that their length does not count as depth. */
function chain(op: 'and' | 'or', left: Term<boolean>, right: Operand<boolean>): Term<boolean> {
  const first = left.toJSON();
  const args = typeof first === 'object' && first !== null && 'op' in first && first.op === op ? first.args : [first];
  return new Term({ op, args: [...args, expressionOf(right)] });
}

/** An expression being built, for `derive`. Start with `col`, `lit` or `when`. `T` is the type of its value. */
export class Term<out T extends Scalar> {
  readonly #expression: Expression;
  /** Only for the compiler. */
  declare protected readonly yields?: T;

  constructor(expression: Expression) {
    this.#expression = expression;
  }

  /** The expression as plain data, as a pipeline file holds it. */
  toJSON(): Expression {
    return this.#expression;
  }

  /** The sum. As in all arithmetic here, a null on either side gives null. */
  plus(this: Term<Quantity>, other: Operand<Quantity>): Term<number> {
    return apply('add', this, other);
  }

  /** This less the other. */
  minus(this: Term<Quantity>, other: Operand<Quantity>): Term<number> {
    return apply('sub', this, other);
  }

  /** The product. */
  times(this: Term<Quantity>, other: Operand<Quantity>): Term<number> {
    return apply('mul', this, other);
  }

  /** Null where the divisor is 0. */
  div(this: Term<Quantity>, other: Operand<Quantity>): Term<number> {
    return apply('div', this, other);
  }

  /** The remainder, with this term's sign. Null where the divisor is 0. */
  mod(this: Term<Quantity>, other: Operand<Quantity>): Term<number> {
    return apply('mod', this, other);
  }

  /** This to the power of the other. */
  pow(this: Term<Quantity>, other: Operand<Quantity>): Term<number> {
    return apply('pow', this, other);
  }

  /** The size, without its sign. */
  abs(this: Term<Quantity>): Term<number> {
    return apply('abs', this);
  }

  /** -1, 0 or 1. */
  sign(this: Term<Quantity>): Term<number> {
    return apply('sign', this);
  }

  /** The natural logarithm. Null for 0 and below. */
  log(this: Term<Quantity>): Term<number> {
    return apply('log', this);
  }

  /** log(1 + x). Null for -1 and below. */
  log1p(this: Term<Quantity>): Term<number> {
    return apply('log1p', this);
  }

  /** e to the power of this. */
  exp(this: Term<Quantity>): Term<number> {
    return apply('exp', this);
  }

  /** exp(x) - 1, which undoes `log1p`. */
  expm1(this: Term<Quantity>): Term<number> {
    return apply('expm1', this);
  }

  /** The square root. NaN below 0. */
  sqrt(this: Term<Quantity>): Term<number> {
    return apply('sqrt', this);
  }

  /** Rounded down to a whole number. */
  floor(this: Term<Quantity>): Term<number> {
    return apply('floor', this);
  }

  /** Rounded up to a whole number. */
  ceil(this: Term<Quantity>): Term<number> {
    return apply('ceil', this);
  }

  /** The least of this and the others that is not null. */
  least(this: Term<Quantity>, ...others: Operand<Quantity>[]): Term<number> {
    return apply('least', this, ...others);
  }

  /** The greatest of this and the others that is not null. */
  greatest(this: Term<Quantity>, ...others: Operand<Quantity>[]): Term<number> {
    return apply('greatest', this, ...others);
  }

  /** Whether the two are equal. Null if either is null. */
  eq<Own extends Scalar>(this: Term<Own>, other: Operand<Like<Own>>): Term<boolean> {
    return apply('eq', this, other);
  }

  /** Whether the two differ. Null if either is null. */
  ne<Own extends Scalar>(this: Term<Own>, other: Operand<Like<Own>>): Term<boolean> {
    return apply('ne', this, other);
  }

  /** Whether this is less than the other. */
  lt(this: Term<Quantity>, other: Operand<Quantity>): Term<boolean> {
    return apply('lt', this, other);
  }

  /** Whether this is at most the other. */
  le(this: Term<Quantity>, other: Operand<Quantity>): Term<boolean> {
    return apply('le', this, other);
  }

  /** Whether this is greater than the other. */
  gt(this: Term<Quantity>, other: Operand<Quantity>): Term<boolean> {
    return apply('gt', this, other);
  }

  /** Whether this is at least the other. */
  ge(this: Term<Quantity>, other: Operand<Quantity>): Term<boolean> {
    return apply('ge', this, other);
  }

  /** Both ends are included. */
  between(this: Term<Quantity>, low: Operand<Quantity>, high: Operand<Quantity>): Term<boolean> {
    return this.ge(low).and(this.le(high));
  }

  /** Whether this equals one of the values. */
  isin<Own extends Scalar>(this: Term<Own>, ...candidates: Operand<Like<Own>>[]): Term<boolean> {
    return apply('in', this, ...candidates);
  }

  /** True if both are, false if either is false, and otherwise null. */
  and(this: Term<boolean>, other: Operand<boolean>): Term<boolean> {
    return chain('and', this, other);
  }

  /** True if either is, false if both are false, and otherwise null. */
  or(this: Term<boolean>, other: Operand<boolean>): Term<boolean> {
    return chain('or', this, other);
  }

  /** The opposite. Null stays null. */
  not(this: Term<boolean>): Term<boolean> {
    return apply('not', this);
  }

  /** False for NaN. */
  isNull(): Term<boolean> {
    return apply('isNull', this);
  }

  /** Whether there is a value. NaN is one. */
  isNotNull(): Term<boolean> {
    return this.isNull().not();
  }

  /** False for null. */
  isNaN(this: Term<Quantity>): Term<boolean> {
    return apply('isNaN', this);
  }

  /** The first of this and the others that is not null. */
  coalesce<Own extends Scalar>(this: Term<Own>, ...others: Operand<Like<Own>>[]): Term<Own> {
    return apply('coalesce', this, ...others);
  }

  /** One slot of a vector column, counted from 0. */
  slot(this: Term<never>, slot: number): Term<number> {
    const own = this.toJSON();
    if (typeof own === 'object' && own !== null && 'col' in own) return new Term({ col: own.col, slot });
    throw new AutopipeError('bad-param', 'Only a vector column has slots: write col(name).slot(index).');
  }
}

/** What `when` returns: a term that is null where no condition holds, and that takes further cases. */
export class Cases<out T extends Scalar> extends Term<T> {
  readonly #args: readonly Expression[];

  constructor(args: readonly Expression[]) {
    super({ op: 'when', args });
    this.#args = args;
  }

  /** A further case, for rows that no earlier one took. */
  when<Own extends Scalar>(this: Cases<Own>, condition: Operand<boolean>, value: Operand<Like<Own>>): Cases<Own> {
    return new Cases([...this.#args, expressionOf(condition), expressionOf(value)]);
  }

  /** The value for rows that no case took. Without it they get null. */
  otherwise<Own extends Scalar>(this: Cases<Own>, value: Operand<Like<Own>>): Term<Own> {
    return new Term({ op: 'when', args: [...this.#args, expressionOf(value)] });
  }
}

/** A column, for `derive`. It fits wherever a term does, and its type is checked against the table's schema. */
export const col = (name: string): Term<never> => new Term({ col: name });

/** A constant, for `derive`. An argument may also be a bare number, boolean or text. */
export const lit = <T extends Scalar = never>(value: T | null): Term<Widened<T>> => new Term(expressionOf(value));

/** `value` where the condition is true, for `derive`. Go on with `.when(…)` and `.otherwise(…)`. */
export const when = <T extends Scalar = never>(condition: Operand<boolean>, value: Operand<T>): Cases<Widened<T>> =>
  new Cases([expressionOf(condition), expressionOf(value)]);

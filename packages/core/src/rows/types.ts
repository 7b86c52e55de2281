// What the compiler can tell about a model from the type of its training rows. They mirror `values.ts` and `nested.ts`.
import type { Task } from '../model/data.js';
import type { PredictedValue } from '../model/scorer.js';

/** A decimal of Prisma, decimal.js, big.js or bignumber.js. */
interface Decimal {
  toNumber(): number;
}

/** What is one column however many properties it has. */
type Leaf = Date | Decimal | readonly unknown[] | ArrayBufferView | ReadonlySet<unknown> | { toJSON(): string | null };

type Method = (...args: never[]) => unknown;

/** Whether a type says nothing of its keys, as with `any`, `object` or a driver's untyped row. */
type IsLoose<Row> = string extends keyof Row ? true : [keyof Row] extends [never] ? true : false;

/** Whether a type is `any` or `unknown`. */
type IsUnknown<Value> = unknown extends Value ? true : false;

type IsNested<Value> =
  IsUnknown<Value> extends true ? false : [Value] extends [Leaf] ? false : [Value] extends [object] ? true : false;

/** A row's keys, less its methods. */
type DataKey<Row> = {
  [Key in keyof Row & string]-?: IsUnknown<Row[Key]> extends true ? Key : Row[Key] extends Method ? never : Key;
}[keyof Row & string];

/** The names of a row type's columns. Those of a nested object are dotted, to a depth of four. */
export type ColumnName<Row, Above extends unknown[] = []> =
  IsLoose<Row> extends true
    ? string
    : Above['length'] extends 4
      ? string
      : {
          [Key in DataKey<Row>]: IsNested<NonNullable<Row[Key]>> extends true
            ? Key | `${Key}.${ColumnName<NonNullable<Row[Key]>, [...Above, Key]>}`
            : Key;
        }[DataKey<Row>];

type ValueOf<Row, Name> = Name extends keyof Row
  ? Row[Name]
  : Name extends `${infer Key extends keyof Row & string}.${infer Rest}`
    ? ValueOf<NonNullable<Row[Key]>, Rest>
    : unknown;

type Below<Names, Key extends string> = Names extends `${Key}.${infer Rest}` ? Rest : never;

/** Numbers that a driver gave as strings or decimals may be scored as plain numbers. */
type InputValue<Value, Spare> =
  IsUnknown<Value> extends true
    ? unknown
    : Value extends string
      ? string extends Value
        ? string | number
        : Value
      : Value extends Decimal | bigint
        ? Value | number | string
        : Value extends Date
          ? Date | string
          : IsNested<Value> extends true
            ? InputOf<Value, Spare>
            : Value;

type OptionalKey<Row, Spare> = {
  [Key in DataKey<Row>]: Key extends Spare ? Key : undefined extends Row[Key] ? Key : never;
}[DataKey<Row>];

type Merged<Parts> = { [Key in keyof Parts]: Parts[Key] } & {};

/** A row to score: a value or `null` for each column. Those in `Spare`, such as the target, may be left out. */
export type InputOf<Row, Spare = never> =
  IsLoose<Row> extends true
    ? object
    : Merged<
        { [Key in Exclude<DataKey<Row>, OptionalKey<Row, Spare>>]: InputValue<Row[Key], Below<Spare, Key>> | null } & {
          [Key in OptionalKey<Row, Spare>]?: InputValue<Row[Key], Below<Spare, Key>> | null;
        }
      >;

/** As classes, a target keeps its type. A `string` or a `bigint` may turn out to be a quantity, which is a `number`. */
type Predicted<Value, Given> = Value extends Decimal
  ? number
  : Value extends string | bigint
    ? (string extends Value ? true : bigint extends Value ? true : false) extends true
      ? Given extends 'binary' | 'multiclass'
        ? Value
        : Value | number
      : Value
    : Value extends number | boolean
      ? Value
      : PredictedValue;

/** The type of `prediction` for a model of `Row` that predicts `Target`. `Given` is the `task` option, if there is one. */
export type PredictionOf<Row, Target, Given extends Task | undefined = undefined> = Given extends 'regression'
  ? number
  : IsUnknown<ValueOf<Row, Target>> extends true
    ? PredictedValue
    : Extract<Predicted<NonNullable<ValueOf<Row, Target>>, Given>, PredictedValue>;

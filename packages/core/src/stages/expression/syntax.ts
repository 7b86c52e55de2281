// Expressions as plain JSON data.
import * as z from 'zod';
import { quote } from '../../errors.js';
import { suggest } from '../../names.js';
import { nonFinite } from '../json-number.js';

const one = [1, 1] as const;
const two = [2, 2] as const;
const several = [1, Infinity] as const;

/** Each operator, with the fewest and the most arguments that it takes. */
const arities = {
  add: two,
  sub: two,
  mul: two,
  div: two,
  mod: two,
  pow: two,
  least: several,
  greatest: several,
  abs: one,
  sign: one,
  log: one,
  log1p: one,
  exp: one,
  expm1: one,
  sqrt: one,
  floor: one,
  ceil: one,
  eq: two,
  ne: two,
  lt: two,
  le: two,
  gt: two,
  ge: two,
  in: [2, Infinity],
  and: [2, Infinity],
  or: [2, Infinity],
  not: one,
  isNull: one,
  isNaN: one,
  coalesce: several,
  when: [2, Infinity],
} as const;

export type Operator = keyof typeof arities;

/**
 * A literal (a string is text), a number that JSON lacks, a column or one slot of a vector, or an operator with its
 * arguments. `when` takes conditions and values in turn, and then the value for when none holds.
 */
export type Expression =
  | number
  | boolean
  | string
  | null
  | { readonly number: (typeof nonFinite)[number] }
  | { readonly col: string; readonly slot?: number }
  | { readonly op: Operator; readonly args: readonly Expression[] };

/** Expressions come from files, and are walked by recursion here and in Spark's parser. */
const MAX_DEPTH = 64;
/** A builder can use one term many times over, so a shallow expression may still be vast. */
const MAX_NODES = 100_000;

const operators = Object.keys(arities) as Operator[];

const tree: z.ZodType<Expression, Expression> = z.lazy(() =>
  z.union(
    [
      z.number(),
      z.boolean(),
      z.string(),
      z.null(),
      z.strictObject({ number: z.enum(nonFinite) }),
      z.strictObject({ col: z.string().min(1), slot: z.int().nonnegative().optional() }),
      z.strictObject({ op: z.enum(operators), args: z.array(tree) }),
    ],
    'An expression is a literal, { col }, { col, slot }, { number } or { op, args }',
  ),
);

/** Finds what the schema cannot, or would explain badly, before it recurses. */
function shapeProblem(root: unknown): string | undefined {
  const pending: [node: unknown, depth: number][] = [[root, 1]];
  for (const [node, depth] of pending) {
    if (depth > MAX_DEPTH) return `An expression may be nested at most ${MAX_DEPTH} deep`;
    if (typeof node !== 'object' || node === null || !('args' in node) || !Array.isArray(node.args)) continue;
    const op = 'op' in node ? String(node.op) : '';
    if (!Object.hasOwn(arities, op)) return `There is no operator ${quote(op)}. ${suggest(op, operators)}`;
    const [least, most] = arities[op as Operator];
    const { length } = node.args;
    if (length < least || length > most)
      return `${op} takes ${least}${most > least ? ' or more' : ''} args, not ${length}`;
    if (pending.length + length > MAX_NODES) return `An expression may have at most ${MAX_NODES} parts`;
    for (const arg of node.args) pending.push([arg, depth + 1]);
  }
  return undefined;
}

export const expressionSchema: z.ZodType<Expression, Expression> = z.preprocess((value: Expression, context) => {
  const message = shapeProblem(value);
  if (message !== undefined) context.issues.push({ code: 'custom', message, input: value });
  return value;
}, tree);

/** The column references in an expression, in order. */
export function references(expression: Expression): { readonly col: string; readonly slot?: number }[] {
  if (typeof expression !== 'object' || expression === null) return [];
  if ('col' in expression) return [expression];
  return 'op' in expression ? expression.args.flatMap(references) : [];
}

/** The distinct columns that an expression reads. */
export const expressionColumns = (expression: Expression): string[] => [
  ...new Set(references(expression).map(({ col }) => col)),
];

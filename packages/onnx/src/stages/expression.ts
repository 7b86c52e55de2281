// Derive's expressions, with Spark SQL's rules: null spreads, and NaN equals itself and is above all else.
import { derive, type Expression, type Operator } from '@autopipe/core';
import { expressionType } from '@autopipe/core/internal';
import type { Graph } from '../graph/graph.js';
import { text } from '../graph/tensor.js';
import { lowering, type Scope, type Value } from '../scope.js';

/** What a null row holds is not settled until the expression is whole. */
interface Term extends Value {
  readonly isText: boolean;
}

type Operation = (graph: Graph, terms: readonly Term[]) => Value;

const always = (graph: Graph): string => graph.op('IsNaN', NaN);
const truth = (graph: Graph, condition: string): string => graph.cast(condition, 'double');
const nulls = (graph: Graph, terms: readonly Value[]): string | undefined =>
  graph.any(...terms.map(({ isNull }) => isNull));

const present = (graph: Graph, condition: string, { isNull }: Value): string =>
  isNull === undefined ? condition : graph.op('And', condition, graph.op('Not', isNull));

const holds = (graph: Graph, term: Value, wanted: 0 | 1 = 1): string =>
  present(graph, graph.op('Equal', term.tensor, wanted), term);

/** An operation that is null where an operand is, and where `isUndefined` holds. */
const strict =
  (
    apply: (graph: Graph, a: string, b: string) => string,
    isUndefined?: (graph: Graph, a: string, b: string) => string,
  ): Operation =>
  (graph, terms) => {
    const [a, b] = terms.map(({ tensor }) => tensor);
    return { tensor: apply(graph, a, b), isNull: graph.any(nulls(graph, terms), isUndefined?.(graph, a, b)) };
  };

const unary = (operator: string): Operation => strict((graph, x) => graph.op(operator, x));
const binary = (operator: string): Operation => strict((graph, a, b) => graph.op(operator, a, b));
const byZero = (graph: Graph, _a: string, b: string): string => graph.op('Equal', b, 0);

function isEqual(graph: Graph, a: Term, b: Term): string {
  const same = graph.op('Equal', a.tensor, b.tensor);
  if (a.isText) return same;
  return graph.op('Or', same, graph.op('And', graph.op('IsNaN', a.tensor), graph.op('IsNaN', b.tensor)));
}

function isBelow(graph: Graph, a: string, b: string): string {
  const onlyLastIsNaN = graph.op('And', graph.op('IsNaN', b), graph.op('Not', graph.op('IsNaN', a)));
  return graph.op('Or', graph.op('Less', a, b), onlyLastIsNaN);
}

const comparison =
  (test: (graph: Graph, a: Term, b: Term) => string): Operation =>
  (graph, terms) => ({ tensor: truth(graph, test(graph, terms[0], terms[1])), isNull: nulls(graph, terms) });

const not: Operation = (graph, [x]) => ({ tensor: graph.op('Sub', 1, x.tensor), isNull: x.isNull });

const negated =
  (operation: Operation): Operation =>
  (graph, terms) =>
    not(graph, [{ ...operation(graph, terms), isText: false }]);

const eq = comparison(isEqual);
const lt = comparison((graph, a, b) => isBelow(graph, a.tensor, b.tensor));
const gt = comparison((graph, a, b) => isBelow(graph, b.tensor, a.tensor));

/** Three-valued logic: one `decisive` operand settles it, and otherwise a null leaves it open. */
function junction(graph: Graph, terms: readonly Value[], decisive: 0 | 1): Value {
  const isSettled = graph.chain(
    'Or',
    terms.map((term) => holds(graph, term, decisive)),
  );
  const hasNull = nulls(graph, terms);
  return {
    tensor: graph.where(isSettled, decisive, 1 - decisive),
    isNull: hasNull && graph.op('And', hasNull, graph.op('Not', isSettled)),
  };
}

function choose(graph: Graph, condition: string, then: Value, otherwise: Value): Value {
  const thenNull = then.isNull && graph.op('And', condition, then.isNull);
  const otherwiseNull = otherwise.isNull && graph.op('And', graph.op('Not', condition), otherwise.isNull);
  return { tensor: graph.where(condition, then.tensor, otherwise.tensor), isNull: graph.any(thenNull, otherwiseNull) };
}

/** Nulls are passed over. */
const extreme =
  (beats: (graph: Graph, next: string, best: string) => string): Operation =>
  (graph, terms) =>
    terms.slice(1).reduce<Value>((best, next) => {
      const wins = graph.any(best.isNull, beats(graph, next.tensor, best.tensor)) as string;
      return choose(graph, present(graph, wins, next), next, best);
    }, terms[0]);

/** Kahan's correction, since ONNX has no log1p: the rounding of 1 + x is divided out again. */
function log1p(graph: Graph, x: string): string {
  const sum = graph.op('Add', x, 1);
  const corrected = graph.op('Mul', graph.op('Log', sum), graph.op('Div', x, graph.op('Sub', sum, 1)));
  return graph.where(graph.op('Or', graph.op('Equal', sum, 1), graph.op('IsInf', x)), x, corrected);
}

/** The last operand is the value for when no condition holds. */
const when: Operation = (graph, terms) => {
  let result: Value = terms[terms.length - 1];
  for (let at = terms.length - 3; at >= 0; at -= 2) {
    result = choose(graph, holds(graph, terms[at]), terms[at + 1], result);
  }
  return result;
};

const operations: Record<Operator, Operation> = {
  add: binary('Add'),
  sub: binary('Sub'),
  mul: binary('Mul'),
  div: strict((graph, a, b) => graph.op('Div', a, b), byZero),
  mod: strict((graph, a, b) => graph.opWith('Mod', { fmod: 1 }, a, b), byZero),
  pow: binary('Pow'),
  abs: unary('Abs'),
  sign: strict((graph, x) => graph.where(graph.op('IsNaN', x), x, graph.op('Sign', x))),
  log: strict(
    (graph, x) => graph.op('Log', x),
    (graph, x) => graph.op('LessOrEqual', x, 0),
  ),
  log1p: strict(log1p, (graph, x) => graph.op('LessOrEqual', x, -1)),
  exp: unary('Exp'),
  expm1: strict((graph, x) => graph.op('Sub', graph.op('Exp', x), 1)),
  sqrt: unary('Sqrt'),
  floor: unary('Floor'),
  ceil: unary('Ceil'),
  least: extreme(isBelow),
  greatest: extreme((graph, next, best) => isBelow(graph, best, next)),
  eq,
  ne: negated(eq),
  lt,
  le: negated(gt),
  gt,
  ge: negated(lt),
  in: (graph, [x, ...candidates]) =>
    junction(
      graph,
      candidates.map((candidate) => eq(graph, [x, candidate])),
      1,
    ),
  and: (graph, terms) => junction(graph, terms, 0),
  or: (graph, terms) => junction(graph, terms, 1),
  not,
  isNull: (graph, [{ isNull }]) => ({ tensor: isNull === undefined ? graph.tensor(0) : truth(graph, isNull) }),
  isNaN: (graph, [x]) => ({ tensor: truth(graph, present(graph, graph.op('IsNaN', x.tensor), x)) }),
  coalesce: (graph, terms) =>
    terms
      .slice(0, -1)
      .reduceRight<Value>(
        (rest, first) =>
          first.isNull === undefined ? first : choose(graph, first.isNull, rest, { tensor: first.tensor }),
        terms[terms.length - 1],
      ),
  when,
};

/** `nullIsText` is the type that a part which is always null takes from its neighbours. */
function termOf(scope: Scope, expression: Expression, nullIsText = false): Term {
  const { graph } = scope;
  const typeOf = (part: Expression): string =>
    typeof part === 'object' && part !== null && 'col' in part
      ? referenceType(scope, part)
      : expressionType(part, (name) => scope.type(name));
  const type = typeOf(expression);
  if (type === 'null' || expression === null) {
    return { tensor: graph.tensor(nullIsText ? text('') : NaN), isNull: always(graph), isText: nullIsText };
  }
  const isText = type === 'text';
  if (typeof expression === 'string') return { tensor: graph.tensor(text(expression)), isText };
  if (typeof expression !== 'object') return { tensor: graph.tensor(Number(expression)), isText };
  if ('number' in expression) return { tensor: graph.tensor(Number(expression.number)), isText };
  if ('col' in expression) {
    const { tensor, isNull } = scope.value(expression.col);
    return {
      tensor: expression.slot === undefined ? tensor : graph.columns(tensor, [expression.slot]),
      isNull,
      isText,
    };
  }
  const { op } = expression;
  const args = op === 'when' && expression.args.length % 2 === 0 ? [...expression.args, null] : expression.args;
  const hasText = args.some((arg) => typeOf(arg) === 'text');
  const isCondition = (at: number): boolean => op === 'when' && at % 2 === 0 && at < args.length - 1;
  const terms = args.map((arg, at) => termOf(scope, arg, hasText && !isCondition(at)));
  return { ...operations[op](graph, terms), isText };
}

/** `isNull` takes columns that have no type in an expression, such as dates. */
const referenceType = (scope: Scope, { col }: { readonly col: string }): string =>
  scope.type(col) === 'string' ? 'text' : 'number';

export const lowerDerive = lowering<{ columns: Record<string, Expression> }, null>(derive, (scope, { columns }) => {
  for (const [name, expression] of Object.entries(columns)) {
    const term = termOf(scope, expression);
    scope.set(name, scope.everyRow(scope.blanked(term, term.isText)), term.isNull && scope.everyRow(term.isNull));
  }
});

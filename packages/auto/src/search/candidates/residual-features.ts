// Finds arithmetic on columns that explains what a model still gets wrong. A feature is scored by the errors in its
// bins alone, with no fit, so thousands can be tried: after Zhang and others, "OpenFE" (2023).
import type { Expression } from '@autopipe/core';
import type { Combinations, Operand } from '../../columns/combinations.js';

/** A model's errors on rows that it was not fitted on, for one of its outputs. */
export interface Residuals {
  readonly errors: Float64Array;
  /** What each error's square would be on average, if the model were right. */
  readonly variances: Float64Array;
}

interface Term {
  readonly name: string;
  readonly expression: Expression;
  readonly values: Float64Array;
  /** The columns that it reads, by their place among the operands. */
  readonly columns: readonly number[];
  readonly score: number;
}

const SIGNS = { sub: '−', div: '÷', mul: '×', add: '+' } as const;
type Operator = keyof typeof SIGNS;
const OPERATORS = Object.keys(SIGNS) as Operator[];

/** `binOf` relies on this number. More bins find narrower signs, and give chance more to work with. */
const BINS = 16;
/** The bins' edges are quantiles of this many rows. */
const EDGE_ROWS = 64;
/** Each bin counts as this share of all rows more than it has, so that a few rows cannot make a score. */
const DAMPING = 0.005;
/** Features × rows × outputs that are scored. More would take in more of a wide table's columns. */
const MAX_WORK = 30_000_000;
/** The best few pairs are combined again, with each column. */
const EXTENDED_PAIRS = 3;
/** One column in more features than this would crowd the others out with near copies. */
const MAX_USES = 4;

function combine(operator: Operator, a: Float64Array, b: Float64Array, into: Float64Array): Float64Array {
  const rows = into.length;
  if (operator === 'sub') for (let row = 0; row < rows; row++) into[row] = a[row] - b[row];
  if (operator === 'add') for (let row = 0; row < rows; row++) into[row] = a[row] + b[row];
  if (operator === 'mul') for (let row = 0; row < rows; row++) into[row] = a[row] * b[row];
  if (operator === 'div') for (let row = 0; row < rows; row++) into[row] = b[row] === 0 ? NaN : a[row] / b[row];
  return into;
}

/** A binary search among the fifteen edges. Gaps have a bin of their own, after the others. */
function binOf(value: number, edges: Float64Array): number {
  let bin = +(value > edges[7]) << 3;
  bin += +(value > edges[bin + 3]) << 2;
  bin += +(value > edges[bin + 1]) << 1;
  return bin + +(value > edges[bin]) + BINS * +Number.isNaN(value);
}

/** Returns a function that scores a feature. By chance alone, a score is about χ² with a degree for each bin and output. */
function scorer(residuals: readonly Residuals[]): (values: Float64Array) => number {
  const rows = residuals[0].errors.length;
  const step = Math.max(1, Math.floor(rows / EDGE_ROWS));
  const sample = new Float64Array(EDGE_ROWS);
  const edges = new Float64Array(BINS - 1);
  const bins = new Uint8Array(rows);
  const sums = new Float64Array(BINS + 1);
  const spreads = new Float64Array(BINS + 1);
  const dampings = residuals.map(({ variances }) => DAMPING * variances.reduce((sum, variance) => sum + variance, 0));
  return (values) => {
    let count = 0;
    for (let row = 0; row < rows && count < EDGE_ROWS; row += step)
      if (!Number.isNaN(values[row])) sample[count++] = values[row];
    if (count === 0) return 0;
    const sorted = sample.subarray(0, count).sort();
    for (let at = 0; at < edges.length; at++) edges[at] = sorted[Math.floor(((at + 1) * count) / BINS)];
    for (let row = 0; row < rows; row++) bins[row] = binOf(values[row], edges);
    let score = 0;
    for (let output = 0; output < residuals.length; output++) {
      const { errors, variances } = residuals[output];
      sums.fill(0);
      spreads.fill(dampings[output]);
      for (let row = 0; row < rows; row++) {
        sums[bins[row]] += errors[row];
        spreads[bins[row]] += variances[row];
      }
      for (let bin = 0; bin <= BINS; bin++) score += sums[bin] ** 2 / spreads[bin] || 0;
    }
    return score;
  };
}

/** How far above its mean the largest of this many χ² scores seldom comes: Laurent and Massart (2000), lemma 1. */
const chanceMargin = (degrees: number, tried: number): number =>
  2 * Math.sqrt(degrees * Math.log(tried)) + 2 * Math.log(tried);

/** The most columns whose pairs can all be scored. */
export const mostOperands = (rows: number, outputs: number): number =>
  Math.floor(Math.sqrt((2 * MAX_WORK) / (OPERATORS.length * rows * outputs)));

/** The best of them, while no column is in too many. */
function varied(terms: readonly Term[], most: number): Term[] {
  const kept: Term[] = [];
  const usesOf = (column: number): number => kept.filter(({ columns }) => columns.includes(column)).length;
  for (const term of terms.toSorted((a, b) => b.score - a.score)) {
    if (kept.length < most && term.columns.every((column) => usesOf(column) < MAX_USES)) kept.push(term);
  }
  return kept;
}

/** At most `most` features that explain the residuals better than their parts do, and than chance would. */
export function explainingFeatures(
  operands: readonly Operand[],
  residuals: readonly Residuals[],
  most: number,
): Combinations {
  const scoreOf = scorer(residuals);
  const degrees = BINS * residuals.length;
  const scratch = new Float64Array(residuals[0].errors.length);
  const singles = operands.map(({ name, col, values }, at): Term => {
    return { name, expression: { col }, values, columns: [at], score: scoreOf(values) };
  });

  /** The best way to join the two, if it is clearly better than either alone. */
  function joined(a: Term, b: Term, tried: number): Term[] {
    const scores = OPERATORS.map((operator) => scoreOf(combine(operator, a.values, b.values, scratch)));
    const score = Math.max(...scores);
    if (!(score > Math.max(degrees, a.score, b.score) + chanceMargin(degrees, tried * OPERATORS.length))) return [];
    const op = OPERATORS[scores.indexOf(score)];
    const name = `${a.columns.length > 1 ? `(${a.name})` : a.name} ${SIGNS[op]} ${b.name}`;
    const expression: Expression = { op, args: [a.expression, b.expression] };
    const values = combine(op, a.values, b.values, scratch.slice());
    return [{ name, expression, values, columns: [...a.columns, ...b.columns], score }];
  }

  const pairCount = (singles.length * (singles.length - 1)) / 2;
  const pairs = singles.flatMap((a, at) => singles.slice(at + 1).flatMap((b) => joined(a, b, pairCount)));
  const triples = varied(pairs, EXTENDED_PAIRS).flatMap((pair) =>
    singles.flatMap((c, at) => (pair.columns.includes(at) ? [] : joined(pair, c, EXTENDED_PAIRS * singles.length))),
  );
  return Object.fromEntries(varied([...pairs, ...triples], most).map(({ name, expression }) => [name, expression]));
}

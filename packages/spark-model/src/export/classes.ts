// From a classifier's raw scores to its probabilities and its choice, in SQL.
import type { ParamsOf } from '@autopipe/core/internal';
import type { logisticRegression } from '@autopipe/learn';
import { sqlDouble } from '../sql/quoting.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';
import { vectorOf } from './vectors.js';

/** The params that every classifier has. */
export type ClassifierParams = Pick<
  ParamsOf<typeof logisticRegression>,
  'predictionCol' | 'probabilityCol' | 'rawPredictionCol' | 'thresholds'
>;

const INFINITY = sqlDouble(Infinity);
const MINUS_INFINITY = sqlDouble(-Infinity);

const greatest = (values: readonly string[]): string =>
  values.length === 1 ? values[0] : `greatest(${values.join(', ')})`;

/** Halving keeps the expression shallow: Spark walks it by recursion. */
export function sum(terms: readonly string[]): string {
  if (terms.length <= 32) return `(${terms.join(' + ')})`;
  return `(${sum(terms.slice(0, terms.length >> 1))} + ${sum(terms.slice(terms.length >> 1))})`;
}

/** Each value's share of their sum, or equal shares of nothing. */
export function shares(plan: Plan, values: readonly string[]): string[] {
  const total = plan.column(sum(values));
  return values.map((value) => `IF(${total} = 0D, ${sqlDouble(1 / values.length)}, ${value} / ${total})`);
}

export function softmax(plan: Plan, raw: readonly string[]): string[] {
  const top = plan.column(greatest(raw));
  return shares(
    plan,
    raw.map((score) => plan.column(`IF(${score} = ${INFINITY}, 1D, exp(${score} - ${top}))`)),
  );
}

/** The probabilities of two classes, from the log odds of the second. */
export const sigmoid = (odds: string): string[] => [`1D / (1D + exp(${odds}))`, `1D / (1D + exp(-${odds}))`];

/** The first class with the largest probability ÷ threshold. */
function choice(plan: Plan, probability: readonly string[], thresholds?: readonly number[]): string {
  const scores = probability.map((share, k) => {
    const threshold = thresholds?.[k];
    if (threshold === 0) return plan.column(`IF(nanvl(${share}, 0D) > 0D, ${INFINITY}, ${MINUS_INFINITY})`);
    return plan.column(
      `nanvl(${share}${threshold === undefined ? '' : ` / ${sqlDouble(threshold)}`}, ${MINUS_INFINITY})`,
    );
  });
  return `double(array_position(array(${scores.join(', ')}), ${greatest(scores)}) - 1)`;
}

/** Sets a classifier's three outputs. With `threshold`, the second of two classes wins above that probability. */
export function setClasses(
  scope: Scope,
  p: ClassifierParams,
  raw: readonly string[],
  probabilities: readonly string[],
  threshold?: number,
): void {
  const { plan } = scope;
  const probability = probabilities.map((sql) => plan.column(sql));
  scope.set(p.rawPredictionCol, vectorOf(plan, raw), true);
  scope.set(p.probabilityCol, vectorOf(plan, probability), true);
  const byThreshold = (least: number): string => `double(nanvl(${probability[1]}, 0D) > ${sqlDouble(least)})`;
  scope.set(
    p.predictionCol,
    threshold === undefined ? choice(plan, probability, p.thresholds) : byThreshold(threshold),
    true,
  );
}

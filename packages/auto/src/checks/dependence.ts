// How closely one column fixes the target, with no model: sort the rows by the column, and see whether neighbours agree.
import type { Column } from '@autopipe/core';
import { isQuantity, toDoubles } from '@autopipe/core/internal';
import { orderBy } from '../columns/levels.js';

/** A column as numbers that are equal where its values are, with NaN for a gap. */
export function keysOf(column: Column): Float64Array | undefined {
  if (isQuantity(column)) return toDoubles(column);
  if (column.type !== 'string') return undefined;
  return toDoubles({ ...column, type: 'int32' });
}

const same = (a: number, b: number): boolean => a === b || (Number.isNaN(a) && Number.isNaN(b));

/** Each value's rank. Equal values share theirs. */
export function ranksOf(values: Float64Array): Float64Array {
  const order = orderBy(values);
  const ranks = new Float64Array(values.length);
  for (let start = 0, end = 0; start < order.length; start = end) {
    while (end < order.length && same(values[order[end]], values[order[start]])) end++;
    for (let at = start; at < end; at++) ranks[order[at]] = (start + end) / 2;
  }
  return ranks;
}

/** Values to be compared between rows. `chance` is their mean distance between two rows drawn at random. */
export interface Outcomes {
  readonly values: Float64Array;
  readonly areClasses: boolean;
  readonly chance: number;
}

export function classOutcomes(values: Float64Array): Outcomes {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return {
    values,
    areClasses: true,
    chance: [...counts.values()].reduce((rest, count) => rest - (count / values.length) ** 2, 1),
  };
}

/** Ranks stand in for a quantity, so that neither a few outliers nor its scale matter. */
export function rankOutcomes(quantity: Float64Array): Outcomes {
  const values = ranksOf(quantity);
  const variance = values.reduce((sum, rank) => sum + (rank - values.length / 2) ** 2, 0) / values.length;
  return { values, areClasses: false, chance: 2 * variance };
}

export const outcomesOf = (values: Float64Array, areClasses: boolean): Outcomes =>
  areClasses ? classOutcomes(values) : rankOutcomes(values);

/** With fewer pairs than this that chance would tell apart, agreement proves nothing. */
const MIN_EVIDENCE = 12;
/** Nor does it when fewer than this share of the rows have a neighbour to be compared with. */
const MIN_PAIRED_SHARE = 0.3;
/** How closely a column must fix a class, or a quantity's rank, to be suspect. Honest predictors come close to both. */
const FIXES_CLASS = 0.94;
const FIXES_QUANTITY = 0.99;

export const fixesTarget = (closeness: number, areClasses: boolean): boolean =>
  closeness >= (areClasses ? FIXES_CLASS : FIXES_QUANTITY);

/**
 * From 0, where rows with like keys have outcomes as unlike as any two rows, to 1, where they are the same. For ranks
 * it estimates R². Keys that are not `ordered` are alike only when equal. It is 0 when too few rows are alike to tell.
 * Rows with equal keys are compared in their order, so they should have been shuffled.
 */
export function dependence(keys: Float64Array, ordered: boolean, { values, areClasses, chance }: Outcomes): number {
  const order = orderBy(keys);
  let pairs = 0;
  let distance = 0;
  let allowance = 1;
  for (let at = 1; at < order.length; at++) {
    const a = order[at - 1];
    const b = order[at];
    const isTie = same(keys[a], keys[b]);
    // Among a column's few repeated values, only ties are near each other.
    const isIsolated = !(at > 1 && same(keys[order[at - 2]], keys[a]) && same(keys[order[at + 1]], keys[b]));
    if (!isTie && !(ordered && isIsolated && !Number.isNaN(keys[b]))) continue;
    pairs++;
    if (!areClasses) distance += (values[a] - values[b]) ** 2;
    // Even a perfect cut between two classes puts one unlike pair side by side.
    else if (!same(values[a], values[b]) && (isTie || allowance-- <= 0)) distance++;
  }
  if (pairs < MIN_PAIRED_SHARE * order.length || pairs * (areClasses ? chance : 0.5) < MIN_EVIDENCE || chance === 0)
    return 0;
  return Math.max(0, 1 - distance / (pairs * chance));
}

import { denseVector, float64Array, type Contributions, type Row, type VectorColumn } from '@autopipe/core';
import { toDense } from '@autopipe/core/internal';
import { dot } from './minimize.js';
import { overSlots, type Moments } from './moments.js';

/** The training features' means and deviations. They serve explanations only, and a model from Spark has none. */
export const spreadState = { means: float64Array.optional(), deviations: float64Array.optional() };

interface SlotSpread {
  readonly means?: Float64Array;
  readonly deviations?: Float64Array;
}

/** Wider vectors come from hashing. Their spreads would be most of the model, and centring would make them dense. */
const MAX_CENTRED_SLOTS = 8192;

export function slotSpread({ active, means, squares, totalWeight }: Moments, size: number): SlotSpread {
  if (size > MAX_CENTRED_SLOTS) return {};
  const deviations = squares.map((sum) => Math.sqrt(sum / totalWeight));
  return { means: overSlots(means, active, size), deviations: overSlots(deviations, active, size) };
}

export const spreadFits = ({ means, deviations }: SlotSpread, size: number): boolean =>
  (means?.length ?? size) === size && (deviations?.length ?? size) === size;

/** Each slot's share of the absolute standardised coefficients. */
export function coefficientShares(rows: readonly Float64Array[], { deviations }: SlotSpread): Float64Array {
  const sizes = rows[0].map(
    (_, slot) => rows.reduce((sum, row) => sum + Math.abs(row[slot]), 0) * (deviations?.[slot] ?? 1),
  );
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return sizes.map((size) => size / (total || 1));
}

/** Coefficient × distance from the training mean: a linear model's Shapley values. */
export function linearContributions(
  features: VectorColumn,
  coefficients: Float64Array,
  intercept: number,
  { means }: SlotSpread,
): Contributions['outputs'][number] {
  if (features.layout === 'sparse' && !means) {
    const values = features.values.map((value, at) => value * coefficients[features.indices[at]]);
    return { base: intercept, values: { ...features, values } };
  }
  const slots = toDense(features).slots.map((slot, at) =>
    slot.map((value) => (value - (means?.[at] ?? 0)) * coefficients[at]),
  );
  const values = { ...denseVector(features.length, 0), size: slots.length, slots };
  return { base: intercept + (means ? dot(means, coefficients) : 0), values };
}

/** The intercept and the coefficients that are not 0. */
export function coefficientTable(coefficients: Float64Array, intercept: number): Row[] {
  const rows: Row[] = [{ slot: 'intercept', coefficient: intercept }];
  coefficients.forEach((coefficient, slot) => coefficient !== 0 && rows.push({ slot, coefficient }));
  return rows;
}

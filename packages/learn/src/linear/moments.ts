import { AutopipeError, type SparseVectorColumn, type VectorColumn } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';

/** What a linear learner is fitted on. */
export interface TrainingSet {
  readonly features: VectorColumn;
  readonly label: Float64Array;
  readonly weight: Float64Array | undefined;
}

/** A weighted mean, and the weighted sum of squares about it, which is exactly 0 for a constant. */
export interface Spread {
  readonly mean: number;
  readonly squares: number;
}

export interface Moments {
  readonly totalWeight: number;
  /** What a sum of squares is divided by for the unbiased variance: n - 1 when every weight is 1. */
  readonly sampleWeight: number;
  readonly label: Spread;
  /** The slots that vary. The others get the coefficient 0, and take no part in the fit. */
  readonly active: Int32Array;
  /** By position in `active`. */
  readonly means: Float64Array;
  readonly squares: Float64Array;
}

export const totalWeightOf = ({ label, weight }: TrainingSet): number =>
  weight ? weight.reduce((sum, w) => sum + w, 0) : label.length;

export function spreadOf(values: Float64Array, weight: Float64Array | undefined, totalWeight: number): Spread {
  // Measured from a value that occurs, a constant column sums to exactly 0.
  const origin = values[weight ? weight.findIndex((w) => w > 0) : 0];
  let shift = 0;
  let squares = 0;
  for (let row = 0; row < values.length; row++) shift += (weight ? weight[row] : 1) * (values[row] - origin);
  const mean = origin + shift / totalWeight;
  for (let row = 0; row < values.length; row++) {
    const deviation = values[row] - mean;
    squares += (weight ? weight[row] : 1) * deviation * deviation;
  }
  return { mean, squares };
}

function sparseSpreads(
  features: SparseVectorColumn,
  weight: Float64Array | undefined,
  totalWeight: number,
): [Float64Array, Float64Array] {
  const { length, size, offsets, indices, values } = features;
  const means = new Float64Array(size);
  const squares = new Float64Array(size);
  const stored = new Float64Array(size);
  // Without weights the rows do not matter, and all entries are read as one run.
  const runs = weight ? length : 1;
  const ends = weight ? offsets : Int32Array.of(0, offsets[length]);
  for (let run = 0; run < runs; run++) {
    const w = weight ? weight[run] : 1;
    for (let at = ends[run], end = ends[run + 1]; at < end; at++) {
      means[indices[at]] += w * values[at];
      stored[indices[at]] += w;
    }
  }
  for (let slot = 0; slot < size; slot++) {
    means[slot] /= totalWeight;
    squares[slot] = (totalWeight - stored[slot]) * means[slot] ** 2;
  }
  for (let run = 0; run < runs; run++) {
    const w = weight ? weight[run] : 1;
    for (let at = ends[run], end = ends[run + 1]; at < end; at++) {
      const deviation = values[at] - means[indices[at]];
      squares[indices[at]] += w * deviation * deviation;
    }
  }
  // A spread this small is only the rounding error of a constant's mean.
  return [means, squares.map((sum, slot) => (sum <= totalWeight * (1e-11 * means[slot]) ** 2 ? 0 : sum))];
}

function slotSpreads(
  { features, weight }: TrainingSet,
  totalWeight: number,
  known: readonly Spread[],
): [Float64Array, Float64Array] {
  if (features.layout === 'sparse') return sparseSpreads(features, weight, totalWeight);
  const spreads = features.slots.map((slot, at) => known.at(at) ?? spreadOf(slot, weight, totalWeight));
  return [Float64Array.from(spreads, ({ mean }) => mean), Float64Array.from(spreads, ({ squares }) => squares)];
}

/** `known` has the spreads of the first slots of dense features, if they have been worked out. */
export function momentsOf(set: TrainingSet, known: readonly Spread[] = []): Moments {
  const { features, label, weight } = set;
  const totalWeight = totalWeightOf(set);
  const squaredWeight = weight ? weight.reduce((sum, w) => sum + w * w, 0) : label.length;
  const [means, squares] = slotSpreads(set, totalWeight, known);
  const varying: number[] = [];
  for (let slot = 0; slot < features.size; slot++) {
    if (squares[slot] > 0) varying.push(slot);
    if (Number.isFinite(means[slot] + squares[slot])) continue;
    const column = features.attributes?.slots?.[slot].name ?? `slot ${slot}`;
    const message = `The feature ${quote(column)} has a gap or an infinite value, which a linear model cannot fit.`;
    throw new AutopipeError('bad-value', `${message} Fill gaps with Imputer, or use a tree learner.`, { column });
  }
  return {
    totalWeight,
    sampleWeight: totalWeight - squaredWeight / totalWeight,
    label: spreadOf(label, weight, totalWeight),
    active: Int32Array.from(varying),
    means: Float64Array.from(varying, (slot) => means[slot]),
    squares: Float64Array.from(varying, (slot) => squares[slot]),
  };
}

/** For each slot, its position in `active`, or -1. */
export function positionsOf(active: Int32Array, size: number): Int32Array {
  const positions = new Int32Array(size).fill(-1);
  active.forEach((slot, position) => (positions[slot] = position));
  return positions;
}

/** Values by position in `active`, spread over all slots with zeros between. */
export function overSlots(values: Float64Array, active: Int32Array, size: number): Float64Array {
  const all = new Float64Array(size);
  active.forEach((slot, position) => (all[slot] = values[position]));
  return all;
}

export const storedEntries = (features: VectorColumn): number =>
  features.layout === 'sparse' ? features.offsets[features.length] : features.length * features.size;

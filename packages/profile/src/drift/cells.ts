// Figures of a column that is known only by its cells, which far values cannot swamp: each cell stands at the mean of
// its values, held within fences. They need nothing but what every baseline holds.
import { sum } from '../counting/top.js';
import type { NumericBaseline } from './baseline.js';

/** Tukey's fence for "far out", in interquartile ranges. For a bell it lies 4.7 deviations from the middle. */
const FENCE = 3;

/** What adding up equal shares in another way can leave behind. */
const SUM_ROUNDING = 1e-12;

/** One side of a comparison, in the baseline's cells. */
export interface Cells {
  readonly shares: Float64Array;
  /** The mean of each cell's values. */
  readonly means: Float64Array;
}

export interface Fences {
  readonly low: number;
  readonly high: number;
}

export const within = (value: number, { low, high }: Fences): number => Math.min(high, Math.max(low, value));

/** The cuts on either side of a cell. A cell at a cut has that cut for both. */
export const boundsOf = (cuts: Float64Array, cell: number): Fences => ({
  low: cell === 0 ? -Infinity : cuts[(cell - 1) >> 1],
  high: cell === 2 * cuts.length ? Infinity : cuts[cell >> 1],
});

/** `amounts` and `distances` are both counts, or both shares. There must be a cut. */
export function cellsOf(cuts: Float64Array, amounts: Float64Array, distances: Float64Array): Cells {
  const total = sum(amounts);
  const means = amounts.map((amount, cell) => {
    const bounds = boundsOf(cuts, cell);
    const distance = cell % 2 === 0 && amount > 0 ? distances[cell / 2] / amount : 0;
    return within(bounds.high === Infinity ? bounds.low + distance : bounds.high - distance, bounds);
  });
  return { shares: amounts.map((amount) => amount / (total || 1)), means };
}

function quantileOf({ shares, means }: Cells, share: number): number {
  let passed = 0;
  return means[shares.findIndex((own) => (passed += own) >= share)];
}

/** Where most values are one and the same, the quartiles meet, and the outer cuts serve in their place. */
export function fencesOf({ cuts }: Pick<NumericBaseline, 'cuts'>, cells: Cells): Fences {
  const lower = quantileOf(cells, 0.25);
  const upper = quantileOf(cells, 0.75);
  const low = lower < upper ? lower : cuts[0];
  const high = lower < upper ? upper : cuts[cuts.length - 1];
  const reach = FENCE * (high - low);
  return { low: Math.max(-Number.MAX_VALUE / 4, low - reach), high: Math.min(Number.MAX_VALUE / 4, high + reach) };
}

export function fencedMoments({ shares, means }: Cells, fences: Fences): { mean: number; stdDev: number } {
  const offsets = means.map((value) => within(value, fences) - fences.low);
  const offset = sum(offsets.map((value, cell) => value * shares[cell]));
  const stdDev = Math.hypot(...offsets.map((value, cell) => (value - offset) * Math.sqrt(shares[cell])));
  return { mean: fences.low + offset, stdDev };
}

/**
 * The largest gap between the two cumulative distributions, and the area between them within the fences. The area is
 * exact but where they cross between two cuts, and in the cell that a fence runs through.
 */
export function gapAndArea(
  cuts: Float64Array,
  before: Cells,
  now: Cells,
  fences: Fences,
): { gap: number; area: number } {
  let difference = 0;
  let gap = 0;
  let area = 0;
  for (let cell = 0; cell < before.shares.length; cell++) {
    const bounds = boundsOf(cuts, cell);
    const end = within(bounds.high, fences);
    const rise = ({ shares, means }: Cells): number => shares[cell] * (end - within(means[cell], fences));
    area += Math.abs(difference * (end - within(bounds.low, fences)) + rise(now) - rise(before));
    difference += now.shares[cell] - before.shares[cell];
    gap = Math.max(gap, Math.abs(difference));
  }
  return gap < SUM_ROUNDING && area < SUM_ROUNDING * (fences.high - fences.low) ? { gap: 0, area: 0 } : { gap, area };
}

// Both sides in bins of equal width, for drawing. The tests use the baseline's quantiles, in which every shape is flat.
import { MS_PER_DAY } from '@autopipe/core/internal';
import { sum } from '../counting/top.js';
import type { NumericBaseline } from './baseline.js';
import { boundsOf, cellsOf, fencesOf, within } from './cells.js';
import type { DriftHistogram } from './types.js';

/** The training values take up to this many bins. The grid reaches far to either side, to show where new ones went. */
const TRAINING_BINS = 30;
export const GRID_BINS = 160;
const SHOWN_BINS = 40;
/** The share of either side that may lie off each end of the chart, so that a long tail does not flatten the rest. */
const SHARE_OFF_CHART = 0.005;

/** Bin `i` starts at `start + i * width`. */
export interface Grid {
  readonly start: number;
  readonly width: number;
  /** 1 or a day where the values are whole ones, and otherwise 0. */
  readonly step: number;
}

/** The least of 1, 2, 5, 10, 20… that is not below `least`. */
function roundWidth(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => power * factor >= least) ?? 10);
}

export function gridOf({ kind, cuts, shares, distances }: NumericBaseline): Grid {
  if (cuts.length === 0) return { start: 0, width: 1, step: 0 };
  const fences = fencesOf({ cuts }, cellsOf(cuts, shares, distances));
  const low = within(cuts[0], fences);
  const high = within(cuts[cuts.length - 1], fences);
  const whole = kind === 'temporal' ? MS_PER_DAY : 1;
  // A cut may lie halfway between two values.
  const step = cuts.every((cut) => Number.isInteger((2 * cut) / whole)) ? whole : 0;
  const span = high - low || Math.abs(low) || 1;
  const width =
    step > 0 ? step * roundWidth(Math.max(1, span / step / TRAINING_BINS)) : roundWidth(span / TRAINING_BINS);
  return { start: width * (Math.floor((low / 2 + high / 2) / width) - GRID_BINS / 2), width, step };
}

/** 0 is for values below the grid, and `GRID_BINS + 1` for those above. A value on an edge must not round below it. */
export const placeOn = ({ start, width }: Grid, value: number): number =>
  Math.max(0, Math.min(GRID_BINS + 1, Math.floor((value - start) / width + 1e-7) + 1)) || 0;

/** Spreads each cell's share evenly about its mean. */
function baselineOnGrid({ cuts, shares, distances }: NumericBaseline, grid: Grid): Float64Array {
  const POINTS = 16;
  const places = new Float64Array(GRID_BINS + 2);
  cellsOf(cuts, shares, distances).means.forEach((mean, cell) => {
    const { low, high } = boundsOf(cuts, cell);
    const reach = Math.max(0, Math.min(mean - low, high - mean) - grid.step / 2);
    for (let point = 0; point < POINTS; point++) {
      const value = mean + grid.step / 2 + reach * ((2 * point + 1) / POINTS - 1);
      places[placeOn(grid, value)] += shares[cell] / POINTS;
    }
  });
  return places;
}

export function histogramOf(baseline: NumericBaseline, counts: Float64Array): DriftHistogram | undefined {
  const grid = gridOf(baseline);
  const total = sum(counts);
  const sides = [baselineOnGrid(baseline, grid), counts.map((count) => count / total)];
  const lengthOffChart = (shares: Float64Array): number => {
    let passed = 0;
    return shares.findIndex((share) => (passed += share) > SHARE_OFF_CHART);
  };
  // What lies off the grid altogether is told in words, and must not stretch the chart to the grid's end.
  const onGrid = sides.map((shares) => shares.subarray(1, -1)).filter((shares) => sum(shares) > 2 * SHARE_OFF_CHART);
  if (onGrid.length === 0) return undefined;
  const first = Math.min(...onGrid.map(lengthOffChart));
  const end = GRID_BINS - Math.min(...onGrid.map((shares) => lengthOffChart(shares.toReversed())));
  const joined = Math.ceil((end - first) / SHOWN_BINS);
  const ends = Array.from({ length: Math.ceil((end - first) / joined) + 1 }, (_, at) =>
    Math.min(GRID_BINS, first + at * joined),
  );
  const edges = ends.map((at) => Number((grid.start + at * grid.width).toPrecision(14)));
  if (!edges.every((edge, at) => Number.isFinite(edge) && edge !== edges[at - 1])) return undefined;
  const bounds = [0, ...ends.map((at) => at + 1), GRID_BINS + 2];
  const binned = (shares: Float64Array): number[] =>
    bounds.slice(1).map((to, at) => sum(shares.subarray(bounds[at], to)));
  return { edges, baseline: binned(sides[0]), current: binned(sides[1]) };
}

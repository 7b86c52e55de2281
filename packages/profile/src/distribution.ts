import type { Moments } from './counting/moments.js';
import type { Weighted } from './counting/numbers.js';
import { valuesAtRanks } from './counting/ranks.js';
import type { Histogram, Quantiles } from './types.js';

const PERCENTS = [1, 5, 25, 50, 75, 95, 99];
const BINS = 20;

/** The point `share` of the way from `low` to `high`, even where their difference overflows. */
const between = (low: number, high: number, share: number): number =>
  Number.isFinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share;

export function quantilesOf(data: Weighted, count: number): Quantiles {
  const places = PERCENTS.map((percent) => ((count - 1) * percent) / 100);
  const ranks = [...new Set(places.flatMap((place) => [Math.floor(place), Math.ceil(place)]))].sort((a, b) => a - b);
  const values = valuesAtRanks(data, ranks);
  const valueAt = (rank: number): number => values[ranks.indexOf(rank)];
  const entries = places.map((place, at) => [
    `p${PERCENTS[at]}`,
    between(valueAt(Math.floor(place)), valueAt(Math.ceil(place)), place % 1),
  ]);
  return Object.fromEntries(entries) as Quantiles;
}

/** Whole numbers get bins of a whole width, or some bins would cover more of them than others. */
export function histogramEdges({ min, max, whole }: Pick<Moments, 'min' | 'max' | 'whole'>): number[] {
  if (whole && Math.max(-min, max) < 2 ** 52) {
    const width = Math.ceil((max - min + 1) / BINS);
    return Array.from({ length: Math.ceil((max - min + 1) / width) + 1 }, (_, at) => min + at * width);
  }
  const inner = Array.from({ length: BINS }, (_, at) => between(min, max, at / BINS));
  return min === max ? [min, max] : [...new Set([...inner, max])];
}

/** The edges as they are reported decide, since rounding could put a value beside its bin. */
function binOf(edges: Float64Array, value: number): number {
  const last = edges.length - 2;
  const share = (value - edges[0]) / (edges[last + 1] - edges[0]);
  let bin = Math.max(0, Math.min(last, (share * (last + 1)) | 0));
  while (bin > 0 && value < edges[bin]) bin--;
  while (bin < last && value >= edges[bin + 1]) bin++;
  return bin;
}

function fillBins({ values, counts }: Weighted, edges: Float64Array, bins: Float64Array): void {
  let bin = 0;
  for (let at = 0; at < values.length; at++) {
    // Values that were counted on a grid rise, so most are in the bin of the one before.
    if (!(values[at] >= edges[bin] && values[at] < edges[bin + 1])) bin = binOf(edges, values[at]);
    bins[bin] += counts[at];
  }
}

export function histogramOf(data: Weighted, moments: Moments): Histogram {
  const edges = histogramEdges(moments);
  const bins = new Float64Array(edges.length - 1);
  fillBins(data, Float64Array.from(edges), bins);
  return { edges, counts: Array.from(bins, Math.round) };
}

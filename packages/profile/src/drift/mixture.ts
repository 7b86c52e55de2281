// A model is surer of the rows that it was fitted on, so their predictions have another shape than new rows' have. Data
// may hold any share of such rows: none, or all when it is the training file. Its predictions are therefore compared
// with whichever mixture of the two shapes is nearest.
import { sum } from '../counting/top.js';
import type { ColumnBaseline } from './baseline.js';

const mix = (a: number, b: number, share: number): number => a + share * (b - a);
const mixAll = (a: Float64Array, b: Float64Array, share: number): Float64Array =>
  a.map((value, at) => mix(value, b[at], share));

function cumulativeShares(amounts: Float64Array): Float64Array {
  const total = sum(amounts) || 1;
  let passed = 0;
  return amounts.map((amount) => (passed += amount / total));
}

/** By least squares between the cumulative shares. */
function nearestShare(unseen: Float64Array, fitted: Float64Array, current: Float64Array): number {
  const from = cumulativeShares(unseen);
  const way = cumulativeShares(fitted).map((share, at) => share - from[at]);
  const along = sum(cumulativeShares(current).map((share, at) => (share - from[at]) * way[at]));
  return Math.max(0, Math.min(1, along / sum(way.map((step) => step * step)) || 0));
}

/** `fitted` has the cells or levels of `unseen`, and `current` is the new data's count in each. */
export function nearestMixture(unseen: ColumnBaseline, fitted: ColumnBaseline, current: Float64Array): ColumnBaseline {
  if (unseen.kind === 'categorical' && fitted.kind === 'categorical') {
    const share = nearestShare(unseen.counts, fitted.counts, current);
    return {
      ...unseen,
      counts: mixAll(unseen.counts, fitted.counts, share),
      pools: mixAll(unseen.pools, fitted.pools, share),
      expectedUnseen: mix(unseen.expectedUnseen, fitted.expectedUnseen, share),
    };
  }
  if (unseen.kind === 'categorical' || fitted.kind === 'categorical') return unseen;
  const share = nearestShare(unseen.shares, fitted.shares, current);
  const between = share * (1 - share) * (fitted.mean - unseen.mean) ** 2;
  return {
    ...unseen,
    sampled: Math.min(unseen.sampled, Math.round(mix(unseen.sampled, fitted.sampled, share))),
    mean: mix(unseen.mean, fitted.mean, share),
    stdDev: Math.sqrt(mix(unseen.stdDev ** 2, fitted.stdDev ** 2, share) + between),
    shares: mixAll(unseen.shares, fitted.shares, share),
    distances: mixAll(unseen.distances, fitted.distances, share),
  };
}

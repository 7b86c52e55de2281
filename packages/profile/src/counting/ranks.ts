import type { Weighted } from './numbers.js';

const BUCKETS = 4096;
const SMALL = 64;

function bySorting({ values, counts }: Weighted, ranks: readonly number[]): number[] {
  const order = Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
  let at = 0;
  let passed = counts[order[0]];
  return ranks.map((rank) => {
    while (rank >= passed && at < order.length - 1) passed += counts[order[++at]];
    return values[order[at]];
  });
}

/**
 * The values that would stand at `ranks` (from 0, rising) if the rows were sorted. Values must be finite. It spreads
 * them over equal buckets and looks further only into the buckets that hold a wanted rank.
 */
export function valuesAtRanks(data: Weighted, ranks: readonly number[], depth = 0): number[] {
  const { values, counts } = data;
  let min = Infinity;
  let max = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (values[at] < min) min = values[at];
    if (values[at] > max) max = values[at];
  }
  if (min === max) return ranks.map(() => min);
  const buckets = Math.min(BUCKETS, values.length);
  const scale = (buckets - 1) / (max - min);
  // Values that span hundreds of orders of magnitude shed few members a round, so sorting takes over.
  if (values.length <= SMALL || depth > 4 || !(scale > 0 && scale < Infinity)) return bySorting(data, ranks);

  const weights = new Float64Array(buckets);
  const sizes = new Int32Array(buckets);
  for (let at = 0; at < values.length; at++) {
    const bucket = ((values[at] - min) * scale) | 0;
    weights[bucket] += counts[at];
    sizes[bucket]++;
  }
  const parts: (Weighted & { ranks: number[]; size: number })[] = [];
  const partOf = new Int32Array(buckets).fill(-1);
  const lastBucket = ((max - min) * scale) | 0;
  let bucket = 0;
  let before = 0;
  for (const rank of ranks) {
    while (bucket < lastBucket && rank >= before + weights[bucket]) before += weights[bucket++];
    if (partOf[bucket] < 0) {
      const size = sizes[bucket];
      partOf[bucket] = parts.length;
      parts.push({ values: new Float64Array(size), counts: new Float64Array(size), ranks: [], size: 0 });
    }
    parts[partOf[bucket]].ranks.push(rank - before);
  }
  for (let at = 0; at < values.length; at++) {
    const place = partOf[((values[at] - min) * scale) | 0];
    if (place < 0) continue;
    const part = parts[place];
    part.values[part.size] = values[at];
    part.counts[part.size++] = counts[at];
  }
  return parts.flatMap((part) => valuesAtRanks(part, part.ranks, depth + 1));
}

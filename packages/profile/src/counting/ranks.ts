import type { Weighted } from './numbers.js';

const BUCKETS = 4096;
/** So few values are simply sorted. */
const FEW_VALUES = 64;
/** Values that span hundreds of orders of magnitude shed few members a round, so after this many, sorting takes over. */
const MOST_ROUNDS = 4;

function bySorting({ values, counts }: Weighted, ranks: readonly number[]): number[] {
  const order = Array.from(values.keys()).sort((a, b) => values[a] - values[b]);
  let at = 0;
  let passed = counts[order[0]];
  return ranks.map((rank) => {
    while (rank >= passed && at < order.length - 1) passed += counts[order[++at]];
    return values[order[at]];
  });
}

function extremesOf(values: Float64Array): { min: number; max: number } {
  let min = Infinity;
  let max = -Infinity;
  for (let at = 0; at < values.length; at++) {
    if (values[at] < min) min = values[at];
    if (values[at] > max) max = values[at];
  }
  return { min, max };
}

/** Writes each value's bucket to `buckets`, and adds its count to that bucket's weight. */
function spread(
  { values, counts }: Weighted,
  min: number,
  scale: number,
  buckets: Uint16Array,
  weights: Float64Array,
): void {
  for (let at = 0; at < values.length; at++) {
    const bucket = ((values[at] - min) * scale) | 0;
    buckets[at] = bucket;
    weights[bucket] += counts[at];
  }
}

/** Adds the place of each value to the list of its bucket, if that has one. */
function listMembers(buckets: Uint16Array, lists: readonly (number[] | undefined)[]): void {
  for (let at = 0; at < buckets.length; at++) lists[buckets[at]]?.push(at);
}

function picked(all: Float64Array, places: readonly number[]): Float64Array {
  const some = new Float64Array(places.length);
  for (let at = 0; at < places.length; at++) some[at] = all[places[at]];
  return some;
}

/**
 * The values that would stand at `ranks` (from 0, rising) if the rows were sorted. Values must be finite. It spreads
 * them over equal buckets and looks further only into the buckets that hold a wanted rank.
 */
export function valuesAtRanks(data: Weighted, ranks: readonly number[], round = 0): number[] {
  const { values, counts } = data;
  const { min, max } = extremesOf(values);
  if (min === max) return ranks.map(() => min);
  const weights = new Float64Array(Math.min(BUCKETS, values.length));
  const scale = (weights.length - 1) / (max - min);
  if (values.length <= FEW_VALUES || round > MOST_ROUNDS || !(scale > 0 && scale < Infinity))
    return bySorting(data, ranks);
  const buckets = new Uint16Array(values.length);
  spread(data, min, scale, buckets, weights);

  const parts: { readonly members: number[]; readonly ranks: number[] }[] = [];
  const lists = new Array<number[] | undefined>(weights.length).fill(undefined);
  const lastBucket = ((max - min) * scale) | 0;
  let bucket = 0;
  let before = 0;
  for (const rank of ranks) {
    while (bucket < lastBucket && rank >= before + weights[bucket]) before += weights[bucket++];
    if (!lists[bucket]) parts.push({ members: (lists[bucket] = []), ranks: [] });
    parts[parts.length - 1].ranks.push(rank - before);
  }
  listMembers(buckets, lists);
  return parts.flatMap(({ members, ranks: within }) =>
    valuesAtRanks({ values: picked(values, members), counts: picked(counts, members) }, within, round + 1),
  );
}

// Weighted summaries of labels. Absent weights are all 1.

export function weightedMean(values: Float64Array, weights?: Float64Array): number {
  // Measuring from a value of the data makes the mean of equal values exact.
  const origin = values[weights ? weights.findIndex((weight) => weight > 0) : 0];
  let sum = 0;
  let total = 0;
  for (let at = 0; at < values.length; at++) {
    const weight = weights ? weights[at] : 1;
    sum += weight * (values[at] - origin);
    total += weight;
  }
  return origin + sum / total;
}

const midpoint = (a: number, b: number): number => a / 2 + b / 2;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/**
 * The value with `share` of the weight below it, which minimises pinball loss. Where a range does, its middle.
 * It is found as in quickselect: each pass keeps only the values on the pivot's side that holds it.
 */
export function weightedQuantile(values: Float64Array, share: number, weights?: Float64Array): number {
  const kept = values.slice();
  const keptWeights = weights?.slice() ?? new Float64Array(values.length).fill(1);
  let wanted = share * keptWeights.reduce((sum, weight) => sum + weight, 0);
  let count = keepBetween(kept, keptWeights, kept.length, -Infinity, Infinity);
  /** The least value known to lie above those that are kept. */
  let ceiling = Infinity;
  for (let pass = 1; count > 0; pass++) {
    // No order or period in the values makes these places a poor choice again and again.
    const pivot = kept[Math.floor(((pass * GOLDEN_RATIO) % 1) * count)];
    let below = 0;
    let upTo = 0;
    let next = Infinity;
    for (let at = 0; at < count; at++) {
      if (kept[at] < pivot) below += keptWeights[at];
      if (kept[at] <= pivot) upTo += keptWeights[at];
      else if (kept[at] < next) next = kept[at];
    }
    if (below > 0 && wanted <= below) {
      ceiling = pivot;
      count = keepBetween(kept, keptWeights, count, -Infinity, pivot);
    } else if (wanted > upTo && next < Infinity) {
      wanted -= upTo;
      count = keepBetween(kept, keptWeights, count, pivot, Infinity);
    } else {
      const above = Math.min(next, ceiling);
      return wanted === upTo && above < Infinity ? midpoint(pivot, above) : pivot;
    }
  }
  return 0;
}

/** Moves to the front those of the first `count` values that lie strictly between the bounds and weigh something. */
function keepBetween(values: Float64Array, weights: Float64Array, count: number, low: number, high: number): number {
  let kept = 0;
  for (let at = 0; at < count; at++) {
    values[kept] = values[at];
    weights[kept] = weights[at];
    kept += Number(values[at] > low && values[at] < high && weights[at] > 0);
  }
  return kept;
}

/** What a class with no rows counts for, so that the logarithm of its share is finite: a small part of one row. */
const ABSENT_CLASS_WEIGHT = 0.01;

/** Each class's share of the weight. */
export function classShares(labels: Float64Array, classes: number, weights?: Float64Array): Float64Array {
  const totals = new Float64Array(classes);
  for (let row = 0; row < labels.length; row++) totals[labels[row]] += weights ? weights[row] : 1;
  const floored = totals.map((total) => total || ABSENT_CLASS_WEIGHT);
  const sum = floored.reduce((all, total) => all + total, 0);
  return floored.map((total) => total / sum);
}

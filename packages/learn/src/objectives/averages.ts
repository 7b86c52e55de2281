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

/** The value with `share` of the weight below it, which minimises pinball loss. Where a range does, its middle. */
export function weightedQuantile(values: Float64Array, share: number, weights?: Float64Array): number {
  if (values.length === 0) return 0;
  if (!weights) {
    const sorted = values.slice().sort();
    const place = share * values.length;
    return midpoint(sorted[Math.ceil(place) - 1], sorted[Math.min(Math.floor(place), values.length - 1)]);
  }
  const order = Int32Array.from(values.keys())
    .filter((at) => weights[at] > 0)
    .sort((a, b) => values[a] - values[b]);
  let left = share * weights.reduce((sum, weight) => sum + weight, 0);
  for (let at = 0; at + 1 < order.length; at++) {
    left -= weights[order[at]];
    if (left === 0) return midpoint(values[order[at]], values[order[at + 1]]);
    if (left < 0) return values[order[at]];
  }
  return values[order[order.length - 1]];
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

// Weighted summaries of labels. Absent weights are all 1.

export function weightedMean(values: Float64Array, weights: Float64Array | undefined): number {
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

export function weightedMedian(values: Float64Array, weights: Float64Array | undefined): number {
  if (values.length === 0) return 0;
  if (!weights) {
    const sorted = values.slice().sort();
    return sorted[(values.length - 1) >> 1] / 2 + sorted[values.length >> 1] / 2;
  }
  const order = Int32Array.from(values.keys())
    .filter((at) => weights[at] > 0)
    .sort((a, b) => values[a] - values[b]);
  let left = weights.reduce((sum, weight) => sum + weight, 0) / 2;
  for (let at = 0; at + 1 < order.length; at++) {
    left -= weights[order[at]];
    if (left <= 0) return left === 0 ? values[order[at]] / 2 + values[order[at + 1]] / 2 : values[order[at]];
  }
  return values[order[order.length - 1]];
}

/** Each class's share of the weight. One with no rows gets a small part of one row, so that its logarithm is finite. */
export function classShares(labels: Float64Array, weights: Float64Array | undefined, classes: number): Float64Array {
  const totals = new Float64Array(classes);
  for (let row = 0; row < labels.length; row++) totals[labels[row]] += weights ? weights[row] : 1;
  const floored = totals.map((total) => total || 0.01);
  const sum = floored.reduce((all, total) => all + total, 0);
  return floored.map((total) => total / sum);
}

export function largestDistance(values: Float64Array, center: number): number {
  let most = 0;
  for (let at = 0; at < values.length; at++)
    if (Math.abs(values[at] - center) > most) most = Math.abs(values[at] - center);
  return most;
}

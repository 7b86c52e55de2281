// A column of numbers as levels: its distinct values, numbered in rising order.

export interface Levels {
  /** The distinct values, rising, without NaN. */
  readonly values: Float64Array;
  /** Each row's place in `values`. A gap's is one past the last. */
  readonly ofRow: Int32Array;
  /** The rows of each level, and then the gaps. */
  readonly counts: Int32Array;
}

/** How many of the sorted `edges` are at most `value`. The search does not branch, since it cannot be predicted. */
export function edgesUpTo(edges: Float64Array, value: number): number {
  let count = 0;
  for (let left = edges.length; left > 0; left >>= 1) {
    const half = (left + 1) >> 1;
    count += half & -Number(edges[count + half - 1] <= value);
  }
  return count;
}

function distinctValues(keys: Float64Array): Float64Array {
  // NaN sorts last.
  const sorted = keys.toSorted();
  let count = 0;
  for (let at = 0; at < sorted.length && !Number.isNaN(sorted[at]); at++) {
    if (count === 0 || sorted[at] !== sorted[count - 1]) sorted[count++] = sorted[at];
  }
  return sorted.subarray(0, count);
}

export function levelsOf(keys: Float64Array): Levels {
  const values = distinctValues(keys);
  const ofRow = new Int32Array(keys.length);
  const counts = new Int32Array(values.length + 1);
  for (let row = 0; row < keys.length; row++) {
    const level = (edgesUpTo(values, keys[row]) || counts.length) - 1;
    ofRow[row] = level;
    counts[level]++;
  }
  return { values, ofRow, counts };
}

/** Row numbers by rising key, with gaps last. Equal keys keep their order. */
export function orderBy(keys: Float64Array): Int32Array {
  const { ofRow, counts } = levelsOf(keys);
  const ends = counts.slice();
  for (let level = 1; level < ends.length; level++) ends[level] += ends[level - 1];
  const order = new Int32Array(keys.length);
  for (let row = keys.length - 1; row >= 0; row--) order[--ends[ofRow[row]]] = row;
  return order;
}

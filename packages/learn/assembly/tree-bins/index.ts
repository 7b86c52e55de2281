// Chooses a numeric feature's thresholds, and turns its values into the codes of their bins.
export { sort } from './sort';

function at(array: usize, index: i32): f64 {
  return load<f64>(array + (usize(index) << 3));
}

function runEnd(sorted: usize, start: i32, count: i32): i32 {
  let end = start + 1;
  while (end < count && at(sorted, end) == at(sorted, start)) end++;
  return end;
}

/** A threshold that keeps `low` on its left and `high` on its right, even if they are adjacent or infinite. */
function between(low: f64, high: f64): f64 {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}

/**
 * Writes the thresholds of at most `maxBins` bins, and returns how many they are. A value that would fill a bin gets
 * one of its own, and the other values share the remaining bins evenly.
 */
export function findCuts(sorted: usize, count: i32, maxBins: i32, cuts: usize): i32 {
  const heavy = (count + maxBins - 1) / maxBins;
  let distinct = 0;
  let lightRows = count;
  let lightBins = maxBins;
  for (let start = 0; start < count; distinct++) {
    const size = runEnd(sorted, start, count) - start;
    if (size >= heavy) {
      lightRows -= size;
      lightBins--;
    }
    start += size;
  }
  let found = 0;
  let filled = 0;
  for (let start = 0, end = runEnd(sorted, 0, count); end < count && found < maxBins - 1;) {
    const next = runEnd(sorted, end, count);
    const isHeavy = end - start >= heavy;
    if (!isHeavy) filled += end - start;
    const target = f64(lightRows) / max(lightBins, 1);
    const isFull = next - end >= heavy ? 2 * filled >= target : filled + 0.5 * (next - end) > target;
    if (--distinct < maxBins - found || isHeavy || isFull) {
      store<f64>(cuts + (usize(found++) << 3), between(at(sorted, start), at(sorted, end)));
      if (!isHeavy) lightBins--;
      lightRows -= filled;
      filled = 0;
    }
    start = end;
    end = next;
  }
  return found;
}

// An even grid over the thresholds tells which few of them a value must be compared with.
let lowest: f64 = 0;
let density: f64 = 0;
let lastCell = 0;

function cellOf(value: f64): usize {
  const position = f64x2.pmin(
    f64x2.pmax(f64x2.splat(0), f64x2.splat((value - lowest) * density)),
    f64x2.splat(lastCell),
  );
  return usize(i32x4.extract_lane(f64x2.add(position, f64x2.splat(6755399441055744.0)), 0));
}

/** For each of `size` cells and one more, writes how many thresholds lie in the cells before it. */
export function buildGrid(cuts: usize, count: i32, grid: usize, size: i32): void {
  lowest = count > 0 ? at(cuts, 0) : 0;
  density = count > 1 ? (size - 1) / (at(cuts, count - 1) - lowest) : 0;
  lastCell = isFinite(density) && density > 0 ? size - 1 : 0;
  let before = 0;
  for (let cell = 0; cell <= lastCell + 1; cell++) {
    while (before < count && i32(cellOf(at(cuts, before))) < cell) before++;
    store<u16>(grid + (usize(cell) << 1), before);
  }
}

/** A value's code is 1 more than the number of thresholds below it, and NaN's is 0. */
export function encode(values: usize, count: i32, cuts: usize, grid: usize, codes: usize, wide: bool): void {
  let row = 0;
  do {
    const value = at(values, row);
    const cell = grid + (inline.always(cellOf(value)) << 1);
    let low = i32(load<u16>(cell));
    let high = i32(load<u16>(cell, 2));
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (at(cuts, middle) < value) low = middle + 1;
      else high = middle;
    }
    const code = (low + 1 + (i32(low < high) & i32(at(cuts, low) < value))) & -i32(value == value);
    if (wide) store<u16>(codes + (usize(row) << 1), code);
    else store<u8>(codes + row, code);
    row++;
  } while (row < count);
}

// Counts doubles that lie on a grid: the value of a cell is `(first + cell) / scale`. src/counting/grid.ts lays out the memory.

/** Added to a whole number that is not negative, this leaves it in the low bits of the double. */
const TWO_TO_52: f64 = 4503599627370496;

function increment(count: usize): void {
  store<u32>(count, load<u32>(count) + 1);
}

/**
 * Counts the values from `at` to `end`, two at a time, in the `size` words at `cells`. One more word takes the rest.
 * Values that are neither on the grid nor NaN are also copied to `strays`. Returns where those end.
 */
export function fill(at: usize, end: usize, cells: usize, size: f64, first: f64, scale: f64, strays: usize): usize {
  const scales = f64x2.splat(scale);
  const firsts = f64x2.splat(first);
  const sizes = f64x2.splat(size);
  for (; at < end; at += 16) {
    const values = v128.load(at);
    const wholes = f64x2.nearest(f64x2.mul(values, scales));
    const places = f64x2.sub(wholes, firsts);
    const isWithin = v128.and(f64x2.ge(wholes, firsts), f64x2.lt(places, sizes));
    const isOnGrid = v128.and(isWithin, f64x2.eq(f64x2.div(wholes, scales), values));
    const words = f64x2.add(v128.bitselect(places, sizes, isOnGrid), f64x2.splat(TWO_TO_52));
    increment(cells + 4 * i32x4.extract_lane(words, 0));
    increment(cells + 4 * i32x4.extract_lane(words, 2));
    const isStray = i64x2.bitmask(v128.andnot(f64x2.eq(values, values), isOnGrid));
    if (isStray == 0) continue;
    v128.store64_lane(strays, values, 0);
    strays += 8 * (isStray & 1);
    v128.store64_lane(strays, values, 1);
    strays += 8 * (isStray >> 1);
  }
  return strays;
}

/** Writes the number and the count of each cell that is not empty, as pairs of words from `to` on. Returns where they end. */
export function compact(cells: usize, size: u32, to: usize): usize {
  for (let cell: u32 = 0; cell < size; cell++) {
    const count = load<u32>(cells + 4 * cell);
    store<u32>(to, cell);
    store<u32>(to, count, 4);
    // Whether a cell is empty cannot be predicted, so this does not branch on it.
    to += usize(count != 0) << 3;
  }
  return to;
}

/** Turns the pairs that `compact` wrote into their values, in place, and writes their counts as doubles from `counts` on. */
export function widen(at: usize, end: usize, counts: usize, first: f64, scale: f64): void {
  for (; at < end; at += 8, counts += 8) {
    const pair = f64x2.convert_low_i32x4_s(v128.load64_zero(at));
    store<f64>(at, (first + f64x2.extract_lane(pair, 0)) / scale);
    v128.store64_lane(counts, pair, 1);
  }
}

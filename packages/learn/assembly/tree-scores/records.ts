/** As src/trees/scoring/compiled.ts writes it. It is never constructed. */
export class Node {
  /** With a set, it sends every value the way of a missing one. */
  threshold: f64;
  /** Which column it reads; -1 for a leaf. */
  column: i32;
  /** The left child, which the right one follows. */
  child: i32;
  missingLeft: i32;
  /** A leaf's values, or the words of a split's set of categories. A threshold split has none. */
  first: i32;
  end: i32;
  padding: i32;
}

/** A value as a category's index, or a number too large for any set if it is none. */
export function levelOf(value: f64): u32 {
  // Adding 1.5 × 2^52 leaves a whole number in the low bits.
  const level = i32(reinterpret<i64>(value + 6755399441055744.0));
  return u32(level | -i32(f64(level) != value));
}

/** 1 if the level is in the set of `words` words, and otherwise 0. */
export function membership(set: usize, words: i32, level: u32): u32 {
  const known = u32(level >> 5 < u32(words));
  return (load<u32>(set + (((level & -known) >> 5) << 2)) >> level) & known;
}

/** How many of some rising doubles, at least one, are below the value. The search does not branch on its comparisons. */
export function countBelow(first: usize, count: i32, value: f64): i32 {
  let at = first;
  for (let left = count; left > 1; left -= left >> 1) {
    const half = usize(left >> 1) << 3;
    at += half & -i32(load<f64>(at + half) < value);
  }
  return i32((at - first) >> 3) + i32(load<f64>(at) < value);
}

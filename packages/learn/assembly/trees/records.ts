// These classes are never constructed: they name the fields of records that the host has made room for.
import { countBits, features, nodes } from './job';

/** Rows are handled in blocks of this many, so that what one step writes is still in cache for the next. */
export const BLOCK = 1024;

export const NARROW = 0;
export const WIDE = 1;
export const SPARSE = 2;

/** Code 0 is a missing value. */
export class Feature {
  storage: i32;
  categorical: i32;
  bins: i32;
  /** Its first bin in a whole histogram. */
  offset: i32;
  /** A code for each row; or, when sparse, for each entry. */
  codes: usize;

  entryRows: usize;
  entries: i32;
  /** The code of the rows that have no entry. */
  zeroCode: i32;
  /** 1 if values may only rise from left to right, -1 if they may only fall, and otherwise 0. */
  direction: i32;
}

export class Split {
  score: f64;
  leftGradient: i64;
  leftPacked: i64;
  /** -1 until a split is found. */
  feature: i32;
  /** Where the feature came in the node's draw. The first of equal splits wins. */
  rank: i32;
  /** Codes from 1 up to this go left. */
  cut: i32;
  missingLeft: i32;
  /** For a category, the codes that go the other way than a missing value. */
  members: usize;
  memberCount: i32;
}

export class Node extends Split {
  gradient: i64;
  packed: i64;
  gain: f64;
  value: f64;
  /** This thread's rows of the node, as places in `order`. */
  start: i32;
  end: i32;
  depth: i32;
  /** The left child, which the right one follows; 0 for a leaf. */
  child: i32;
  histogram: usize;
}

const NODE_BYTES: usize = 104;

export function featureAt(index: i32): Feature {
  return changetype<Feature>(features + usize(index) * offsetof<Feature>());
}

export function nodeAt(index: i32): Node {
  return changetype<Node>(nodes + usize(index) * NODE_BYTES);
}

export function countOf(packed: i64): i32 {
  return i32(packed) & ((1 << countBits) - 1);
}

export function intAt(array: usize, index: i32): i32 {
  return load<i32>(array + (usize(index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + (usize(index) << 2), value);
}

export function doubleAt(array: usize, index: i32): f64 {
  return load<f64>(array + (usize(index) << 3));
}

export function setDouble(array: usize, index: i32, value: f64): void {
  store<f64>(array + (usize(index) << 3), value);
}

// `memory.fill` and `memory.copy` leave the compiled code, and on shared memory they move a word at a time.
export function clear(start: usize, bytes: usize): void {
  for (let at = start; at < start + bytes; at += 16) v128.store(at, i64x2.splat(0));
}

export function copyInts(to: usize, from: usize, count: i32): void {
  const bytes = usize(count) << 2;
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(to + at, v128.load(from + at));
  for (; at < bytes; at += 4) store<i32>(to + at, load<i32>(from + at));
}

/** A random number that depends on nothing but its arguments: MurmurHash3's finaliser. */
export function hash(seed: u32, item: u32): u32 {
  let x = seed + item * 0x9e3779b9;
  x = (x ^ (x >> 16)) * 0x85ebca6b;
  x = (x ^ (x >> 13)) * 0xc2b2ae35;
  return x ^ (x >> 16);
}

export function below(random: u32, bound: i32): i32 {
  return i32((u64(random) * u64(bound)) >> 32);
}

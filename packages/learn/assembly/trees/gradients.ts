// Prepares a tree's rows, a block at a time: residuals first, then the sample, then the whole numbers that are summed.
// A block is never empty. Its loops test at the end, since only then does V8 keep constants out of them.
import {
  bag,
  block,
  countBits,
  gradientUnit,
  gradients,
  gradientStride,
  labels,
  hessianUnit,
  order,
  unsampled,
  weights,
} from './job';
import { BLOCK, doubleAt, hash, setDouble, setInt } from './records';

// A block's residuals, which are minus its gradients, and then its hessians.
const HESSIANS = (BLOCK + 2) * 8;

/** The rows in `order`, on which the tree grows, and those in `unsampled`, which only get its values. */
export let rowCount = 0;
export let unsampledCount = 0;
export let totalGradient: i64 = 0;
export let totalPacked: i64 = 0;

export function startSample(): void {
  rowCount = unsampledCount = 0;
  totalGradient = totalPacked = 0;
}

/** Adding 1.5 × 2^52 rounds a double to a whole number and leaves that in its low bits. */
function rounder(): v128 {
  return f64x2.splat(6755399441055744.0);
}

function horner(x: v128, sum: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(sum, x), f64x2.splat(coefficient));
}

// e^x is 2^k × e^r with |r| ≤ ln 2 / 2, and e^r is taken by its series: a relative error below 1e-8.

function bounded(x: v128): v128 {
  return f64x2.pmax(f64x2.pmin(x, f64x2.splat(700)), f64x2.splat(-700));
}

/** k, in the low bits. */
function exponentOf(x: v128): v128 {
  return f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), rounder());
}

function remainderOf(x: v128, exponent: v128): v128 {
  return f64x2.sub(x, f64x2.mul(f64x2.sub(exponent, rounder()), f64x2.splat(Math.LN2)));
}

function expOfParts(exponent: v128, r: v128): v128 {
  let sum = horner(r, f64x2.splat(1.0 / 5040), 1.0 / 720);
  sum = horner(r, horner(r, horner(r, sum, 1.0 / 120), 1.0 / 24), 1.0 / 6);
  sum = horner(r, horner(r, horner(r, sum, 0.5), 1), 1);
  return i64x2.add(sum, i64x2.shl(exponent, 52));
}

function exp(power: v128): v128 {
  const x = bounded(power);
  const exponent = exponentOf(x);
  return inline.always(expOfParts(exponent, remainderOf(x, exponent)));
}

function pairAt(array: usize, row: i32): v128 {
  return v128.load(array + (usize(row) << 3));
}

function setPair(at: i32, residuals: v128, hessians: v128): void {
  v128.store(block + (usize(at) << 3), residuals);
  v128.store(block + (usize(at) << 3), hessians, HESSIANS);
}

/** For squared error. A forest has no scores, and measures from `center`. */
export function differences(scores: usize, center: f64, from: i32, to: i32): void {
  let row = from;
  do {
    setPair(
      row - from,
      f64x2.sub(pairAt(labels, row), scores ? pairAt(scores, row) : f64x2.splat(center)),
      f64x2.splat(1),
    );
    row += 2;
  } while (row < to);
}

/** For log loss with two classes, whose scores are log-odds. Short loops let the processor overlap more rows. */
export function logisticResiduals(scores: usize, from: i32, to: i32): void {
  const one = f64x2.splat(1);
  const first = block;
  const end = first + (usize(to - from) << 3);
  const toScores = scores + (usize(from) << 3) - first;
  const toLabels = labels + (usize(from) << 3) - first;
  let at = first;
  do {
    const x = bounded(f64x2.neg(v128.load(toScores + at)));
    const exponent = exponentOf(x);
    v128.store(at, remainderOf(x, exponent));
    v128.store(at, exponent, HESSIANS);
    at += 16;
  } while (at < end);
  at = first;
  do {
    v128.store(at, inline.always(expOfParts(v128.load(at, HESSIANS), v128.load(at))));
    at += 16;
  } while (at < end);
  at = first;
  do {
    const p = f64x2.div(one, f64x2.add(one, v128.load(at)));
    v128.store(at, f64x2.sub(v128.load(toLabels + at), p));
    v128.store(at, f64x2.mul(p, f64x2.sub(one, p)), HESSIANS);
    at += 16;
  } while (at < end);
}

/** For one of more classes. Friedman's factor K / (K − 1) on the hessian is `curvature`. */
export function classResiduals(probabilities: usize, label: f64, curvature: f64, from: i32, to: i32): void {
  const one = f64x2.splat(1);
  let row = from;
  do {
    const p = pairAt(probabilities, row);
    const y = v128.and(f64x2.eq(pairAt(labels, row), f64x2.splat(label)), one);
    setPair(row - from, f64x2.sub(y, p), f64x2.mul(f64x2.mul(p, f64x2.sub(one, p)), f64x2.splat(curvature)));
    row += 2;
  } while (row < to);
}

/** Each class's scores and probabilities lie `stride` bytes after those of the one before. */
export function softmax(scores: usize, probabilities: usize, stride: usize, count: i32, from: i32, to: i32): void {
  for (let row = from; row < to; row += 2) {
    const first = usize(row) << 3;
    const end = first + usize(count) * stride;
    let top = v128.load(scores + first);
    for (let at = first; at < end; at += stride) top = f64x2.pmax(top, v128.load(scores + at));
    let sum = f64x2.splat(0);
    let next = first;
    do {
      const term = inline.always(exp(f64x2.sub(v128.load(scores + next), top)));
      v128.store(probabilities + next, term);
      sum = f64x2.add(sum, term);
      next += stride;
    } while (next < end);
    const share = f64x2.div(f64x2.splat(1), sum);
    do {
      next -= stride;
      v128.store(probabilities + next, f64x2.mul(v128.load(probabilities + next), share));
    } while (next > first);
  }
}

/** Takes every row of the block, each with weight 1. */
export function takeAll(from: i32, to: i32): i32 {
  const list = order + (usize(rowCount - from) << 2);
  for (let row = from; row < to; row++) setInt(list, row, row);
  rowCount += to - from;
  return to - from;
}

/**
 * Weighs and samples the block's rows, and returns how many it took. A row is drawn once for each of the eight
 * 31-bit `chances` that its random number is below. One whose residual is smaller than `small` is kept with a chance
 * in proportion, and weighs that much more, so that sums stay unbiased.
 */
export function takeSample(chances: usize, small: f64, seed: u32, thinningSeed: u32, from: i32, to: i32): i32 {
  const low = v128.load(chances),
    high = v128.load(chances, 16);
  const given = weights,
    kept = bag,
    taken = order,
    left = unsampled;
  let takenCount = rowCount,
    leftCount = unsampledCount;
  let row = from;
  let at = block;
  do {
    let weight = given ? doubleAt(given, row) : 1;
    if (chances) {
      const random = i32x4.splat(hash(seed, row) >> 1);
      weight *= popcnt(i16x8.bitmask(i16x8.narrow_i32x4_s(i32x4.lt_s(random, low), i32x4.lt_s(random, high))));
    }
    const residual = load<f64>(at);
    if (small > 0) {
      const size = f64x2.splat(abs(residual));
      const isKept = f64x2.gt(
        size,
        f64x2.splat(f64(i32(hash(thinningSeed, row) >> 1)) * (small / 2147483648.0) + 1e-300),
      );
      weight *= f64x2.extract_lane(
        v128.and(isKept, f64x2.pmax(f64x2.splat(1), f64x2.div(f64x2.splat(small), size))),
        0,
      );
    }
    store<f64>(at, residual * weight);
    store<f64>(at, load<f64>(at, HESSIANS) * weight, HESSIANS);
    if (kept) setDouble(kept, row, weight);
    const isTaken = i32(weight > 0);
    setInt(taken, takenCount, row);
    setInt(left, leftCount, row);
    takenCount += isTaken;
    leftCount += isTaken ^ 1;
    row++;
    at += 8;
  } while (row < to);
  const added = takenCount - rowCount;
  rowCount = takenCount;
  unsampledCount = leftCount;
  return added;
}

/** Writes the block's (gradient, packed hessian) pairs and adds them to the totals. */
export function quantize(from: i32, to: i32, taken: i32): void {
  const perGradient = f64x2.splat(1 / gradientUnit);
  const perHessian = f64x2.splat(1 / (hessianUnit * f64(1 << countBits)));
  const shift = countBits;
  const count = (to - from + 1) & ~1;
  setPair(to - from, f64x2.splat(0), f64x2.splat(0));
  const stride = gradientStride;
  let target = gradients + usize(from) * stride;
  let sums = i64x2.splat(0);
  let at = block;
  const end = block + (usize(count) << 3);
  do {
    const g = i64x2.sub(f64x2.add(f64x2.mul(v128.load(at), perGradient), rounder()), rounder());
    const h = i64x2.sub(f64x2.add(f64x2.mul(v128.load(at, HESSIANS), perHessian), rounder()), rounder());
    const packed = i64x2.add(i64x2.shl(h, shift), i64x2.splat(1));
    const first = v128.shuffle<i64>(g, packed, 0, 2),
      second = v128.shuffle<i64>(g, packed, 1, 3);
    v128.store(target, first);
    v128.store(target + stride, second);
    sums = i64x2.add(sums, i64x2.add(first, second));
    at += 16;
    target += 2 * stride;
  } while (at < end);
  totalGradient += i64x2.extract_lane(sums, 0);
  // A row that was not taken has no weight, but it was counted.
  totalPacked += i64x2.extract_lane(sums, 1) - (count - taken);
}

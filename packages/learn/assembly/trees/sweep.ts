// Scores each way of cutting an ordered list of bins in two. A split's gain is its score less its node's.
import { addCell, cellBytes, present, spareCell, totalCell } from './cells';
import { classes, entropy, leafL2, hessianUnit } from './job';
import { Split, clear, countOf, doubleAt, intAt } from './records';

const MARGIN = 1 - 1e-14;

let leastCount = 1;
let leastWeight: f64 = 0;

/** What each side of a split must have. The weight is in units of the packed hessian, unless the cells hold classes. */
export function setLeastChild(count: i32, weight: f64): void {
  leastCount = count;
  leastWeight = weight;
}

let direction: f64 = 0;
let gapsOnlyPlace = 0;

/** The monotone constraint of the feature that is swept next. The cut that only sets gaps apart is free of it. */
export function setDirection(sign: i32, freePlace: i32): void {
  direction = sign;
  gapsOnlyPlace = freePlace;
}

export function totalWeight(): f64 {
  return classes ? doubleAt(totalCell(), 1) : f64(load<i64>(totalCell(), 8));
}

export function isSplittable(count: i32): bool {
  return count >= 2 * leastCount;
}

function bits(weight: f64): f64 {
  return weight > 0 ? weight * Math.log2(weight) : 0;
}

export function nodeScore(): f64 {
  const total = totalCell();
  if (!classes) return (f64(load<i64>(total)) * f64(load<i64>(total))) / (totalWeight() + leafL2 / hessianUnit);
  let sum: f64 = 0;
  for (let at = 2; at < present + 2; at++)
    sum += entropy ? bits(doubleAt(total, at)) : doubleAt(total, at) * doubleAt(total, at);
  return entropy ? sum - bits(totalWeight()) : sum / totalWeight();
}

/** The score is G²/(H + λ), summed over both sides: Chen and Guestrin, "XGBoost" (2016), equation 7. */
function sweepSums(histogram: usize, list: usize, from: i32, to: i32, left: usize, best: Split): i32 {
  const allGradient = f64(load<i64>(totalCell()));
  const allPacked = load<i64>(totalCell(), 8);
  const l2 = leafL2 / hessianUnit;
  let gradient = load<i64>(left);
  let packed = load<i64>(left, 8);
  let top = best.score;
  let found = -1;
  // Most cuts are ruled out without a division. The margin leaves near ties to the exact test, whatever came before.
  let bar = top * MARGIN;
  let at = from;
  // V8 keeps constants out of a loop only if it tests at the end.
  do {
    const cell = histogram + (usize(intAt(list, at)) << 4);
    gradient += load<i64>(cell);
    packed += load<i64>(cell, 8);
    const g = f64(gradient);
    const h = f64(packed) + l2;
    const otherG = allGradient - g;
    const otherH = f64(allPacked - packed) + l2;
    const numerator = g * g * otherH + otherG * otherG * h;
    if (numerator < bar * (h * otherH)) continue;
    const score = numerator / (h * otherH);
    if (score <= top || min(countOf(packed), countOf(allPacked - packed)) < leastCount) continue;
    if (f64(min(packed, allPacked - packed)) < leastWeight) continue;
    if (direction * (otherG * h - g * otherH) < 0 && at != gapsOnlyPlace) continue;
    top = score;
    bar = score * MARGIN;
    found = at;
    best.leftGradient = gradient;
    best.leftPacked = packed;
  } while (++at < to);
  best.score = top;
  return found;
}

function entropyScore(left: usize, weight: f64, otherWeight: f64): f64 {
  let score = -bits(weight) - bits(otherWeight);
  for (let at = 2; at < present + 2; at++)
    score += bits(doubleAt(left, at)) + bits(doubleAt(totalCell(), at) - doubleAt(left, at));
  return score;
}

/** Gini's score is Σ w² / Σ w over the classes, and entropy's is Σ w log w − W log W, summed over both sides. */
function sweepClasses(histogram: usize, list: usize, from: i32, to: i32, left: usize, best: Split): i32 {
  const total = totalCell();
  const width = cellBytes;
  let sizes = v128.load(left);
  let found = -1;
  for (let at = from; at < to; at++) {
    const cell = histogram + usize(intAt(list, at)) * width;
    sizes = f64x2.add(sizes, v128.load(cell));
    let squares = f64x2.splat(0),
      otherSquares = f64x2.splat(0);
    for (let place: usize = 16; place < width; place += 16) {
      const sums = f64x2.add(v128.load(left + place), v128.load(cell + place));
      const others = f64x2.sub(v128.load(total + place), sums);
      v128.store(left + place, sums);
      squares = f64x2.add(squares, f64x2.mul(sums, sums));
      otherSquares = f64x2.add(otherSquares, f64x2.mul(others, others));
    }
    const weight = f64x2.extract_lane(sizes, 1),
      otherWeight = doubleAt(total, 1) - weight;
    const score = entropy
      ? entropyScore(left, weight, otherWeight)
      : (f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)) / weight +
        (f64x2.extract_lane(otherSquares, 0) + f64x2.extract_lane(otherSquares, 1)) / otherWeight;
    if (!(score > best.score)) continue;
    const count = f64x2.extract_lane(sizes, 0);
    if (min(count, doubleAt(total, 0) - count) < leastCount || min(weight, otherWeight) < leastWeight) continue;
    // What is left of a subtraction may be only its rounding.
    if (otherWeight < 1e-12 * weight) continue;
    best.score = score;
    best.leftPacked = i64(count);
    found = at;
  }
  return found;
}

/**
 * Tries a cut after each place from `from` to `to` in the list, with the cell `extra`, if any, on the left.
 * Returns the place of the best cut that beats `best`, whose sums it then sets; or -1.
 */
export function sweep(histogram: usize, list: usize, from: i32, to: i32, extra: usize, best: Split): i32 {
  if (from >= to) return -1;
  const left = spareCell(2);
  inline.always(clear(left, cellBytes));
  if (extra) addCell(left, extra);
  for (let at = 0; at < from; at++) inline.always(addCell(left, histogram + usize(intAt(list, at)) * cellBytes));
  return classes
    ? sweepClasses(histogram, list, from, to, left, best)
    : sweepSums(histogram, list, from, to, left, best);
}

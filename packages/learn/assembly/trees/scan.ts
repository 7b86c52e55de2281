// Finds a feature's best split from its histogram: a threshold, or a subset of its categories.
import { addCell, cellBytes, cellCount, present, spareCell, totalCell } from './cells';
import { bestMembers, categorySmoothing, classes, keys, listed, minCategoryCount, randomCuts } from './job';
import { Feature, Split, below, clear, copyInts, countOf, doubleAt, intAt, setDouble, setInt } from './records';
import { LEFT_CELL, RIGHT_CELL, cutOf } from './random-cuts';
import { setDirection, sweep, totalWeight } from './sweep';

/** With many classes, the categories are put in order for this many of them. */
const MOST_ORDERS = 32;

/**
 * Sweeps with the `missing` cell, if any, on either side. With none, a missing value follows most of the rows.
 * `only` is the one place to try, or -1 for all.
 */
function sweepBothWays(histogram: usize, list: usize, count: i32, missing: usize, only: i32, best: Split): i32 {
  const from = max(only, 0);
  const to = only < 0 ? count : only + 1;
  const right = sweep(histogram, list, from, min(to, missing ? count : count - 1), 0, best);
  const left = missing ? sweep(histogram, list, from, min(to, count - 1), missing, best) : -1;
  if (left < 0 && right < 0) return -1;
  const leftCount = classes ? i32(best.leftPacked) : countOf(best.leftPacked);
  best.missingLeft = i32(missing ? left >= 0 : 2 * leftCount > cellCount(totalCell()));
  return left >= 0 ? left : right;
}

function scanThresholds(feature: Feature, histogram: usize, count: i32, random: u32, best: Split): bool {
  const missing = intAt(listed, 0) == 0 ? histogram : 0;
  const list = missing ? listed + 4 : listed;
  if (missing) count--;
  setDirection(feature.direction, count - 1);
  let only = -1;
  let cut = 0;
  if (randomCuts) {
    cut = intAt(list, 0) + below(random, intAt(list, count - 1) - intAt(list, 0));
    for (only = 0; only + 1 < count && intAt(list, only + 1) <= cut;) only++;
  }
  const found = sweepBothWays(histogram, list, count, missing, only, best);
  if (found < 0) return false;
  // Bins that the node has no rows in are shared out evenly between its two sides.
  if (found == count - 1) best.cut = feature.bins - 1;
  else best.cut = randomCuts ? cut : (intAt(list, found) + intAt(list, found + 1) - 1) >> 1;
  best.memberCount = 0;
  return true;
}

/** Improves on `best` if the cut in a feature's record of `cutByRow` can. */
export function scanCut(feature: Feature, record: usize, best: Split): bool {
  if (cellCount(record + 16 * LEFT_CELL) == 0) return false;
  const missing = cellCount(record) > 0 ? record : 0;
  const count = cellCount(record + 16 * RIGHT_CELL) > 0 ? 2 : 1;
  setInt(listed, 0, LEFT_CELL);
  setInt(listed, 1, RIGHT_CELL);
  setDirection(feature.direction, count - 1);
  if (sweepBothWays(record, listed, count, missing, 0, best) < 0) return false;
  best.cut = count == 1 ? feature.bins - 1 : cutOf(record);
  best.memberCount = 0;
  return true;
}

/** Shell sort, of the first `count` listed bins by their keys. */
function sortByKey(count: i32): void {
  const list = listed,
    sorted = keys;
  let gap = 1;
  while (gap * 9 < count) gap = 3 * gap + 1;
  for (; gap > 0; gap /= 3) {
    for (let next = gap; next < count; next++) {
      const key = doubleAt(sorted, next);
      const code = intAt(list, next);
      let at = next;
      for (; at >= gap && doubleAt(sorted, at - gap) > key; at -= gap) {
        setDouble(sorted, at, doubleAt(sorted, at - gap));
        setInt(list, at, intAt(list, at - gap));
      }
      setDouble(sorted, at, key);
      setInt(list, at, code);
    }
  }
}

/** Orders categories by mean gradient, or by their share of a class, each shrunk towards the node's own. */
function orderCategories(histogram: usize, count: i32, place: i32): void {
  const total = totalCell();
  const mean = (classes ? doubleAt(total, place) : f64(load<i64>(total))) / totalWeight();
  const prior = (categorySmoothing * totalWeight()) / cellCount(total);
  for (let at = 0; at < count; at++) {
    const cell = histogram + usize(intAt(listed, at)) * cellBytes;
    const sum = classes ? doubleAt(cell, place) : f64(load<i64>(cell));
    const weight = classes ? doubleAt(cell, 1) : f64(load<i64>(cell, 8));
    setDouble(keys, at, (sum - mean * weight) / (weight + prior));
  }
  sortByKey(count);
}

/** For a mean or two classes, the best subset is a run of that order: Fisher, "On grouping for maximum homogeneity" (1958). */
function scanCategories(histogram: usize, count: i32, random: u32, best: Split): bool {
  const pool = spareCell(1);
  clear(pool, cellBytes);
  let common = 0;
  for (let at = 0; at < count; at++) {
    const code = intAt(listed, at);
    const cell = histogram + usize(code) * cellBytes;
    if (code == 0 || cellCount(cell) < minCategoryCount) addCell(pool, cell);
    else {
      setInt(listed, at, intAt(listed, common));
      setInt(listed, common++, code);
    }
  }
  if (common == 0) return false;
  setDirection(0, 0);
  const missing = common < count ? pool : 0;
  const only = randomCuts ? below(random, common - 1) : -1;
  const orders = present <= 2 || randomCuts ? 1 : min(present, MOST_ORDERS);
  const first = present > 2 ? i32(random % u32(present)) : 0;
  let improved = false;
  for (let turn = 0; turn < orders; turn++) {
    orderCategories(histogram, common, classes ? 2 + ((first + turn) % present) : 0);
    const found = sweepBothWays(histogram, listed, common, missing, only, best);
    if (found < 0) continue;
    best.memberCount = best.missingLeft ? common - found - 1 : found + 1;
    copyInts(bestMembers, best.missingLeft ? listed + (usize(found + 1) << 2) : listed, best.memberCount);
    improved = true;
  }
  return improved;
}

/** Improves on `best` if the feature can. `count` bins are listed. */
export function scanFeature(feature: Feature, histogram: usize, count: i32, random: u32, best: Split): bool {
  if (count < 2) return false;
  return feature.categorical
    ? scanCategories(histogram, count, random, best)
    : scanThresholds(feature, histogram, count, random, best);
}

// Scores one row. A walk down one tree is a chain of loads, so many trees go down side by side, without a branch.
// src/trees/scoring/walks.ts explains the tables.
import {
  columns,
  cuts,
  float32Sums,
  leafOutputs,
  leaves,
  leafValues,
  levelBits,
  lists,
  nodes,
  outcomes,
  probes,
  roots,
  sums,
} from './job';
import { countBelow, levelOf } from './records';

/** A node's size, and so the outcome of a test that sends the row to the right child. */
const RIGHT: i8 = 8;
/** More walks at once keep more loads under way, and wait longer for the deepest of them. */
const SIDE_BY_SIDE: usize = 32;

/** As src/trees/scoring/walks.ts writes it. It is never constructed. */
class TestGroup {
  column: i32;
  missingLeft: i32;
  /** How many levels its sets can hold; 0 for thresholds. */
  levels: i32;
  /** Its place in `outcomes`, and how many tests it has. */
  first: i32;
  count: i32;
  /** Its place in `cuts`, or in `levelBits`. */
  table: i32;
}

/** Turns the offsets of `count` nodes into addresses. */
export function placeNodes(count: usize): void {
  const bases = i32x4.replace_lane(i32x4.splat(i32(nodes)), 1, i32(outcomes));
  for (let at = nodes; at < nodes + (count << 3); at += 8)
    v128.store64_lane(at, i32x4.add(v128.load64_zero(at), bases), 0);
}

// These write sixteen outcomes at a time. They may run on into the next group's, which are written later.

function testThresholds(group: TestGroup, value: f64): void {
  const count = group.count;
  const thresholds = cuts + (usize(group.table) << 3);
  let passed = inline.always(countBelow(thresholds, count, value));
  if (value != value) passed = group.missingLeft ? 0 : count;
  const first = outcomes + usize(group.first);
  for (let place = 0; place < passed; place += 16) v128.store(first + place, i8x16.splat(RIGHT));
  for (let place = passed; place < count; place += 16) v128.store(first + place, i8x16.splat(0));
}

function testSets(group: TestGroup, value: f64): void {
  const count = group.count;
  const line = min<u32>(levelOf(value), group.levels);
  const bits = levelBits + usize(group.table) + usize(line) * usize((count + 7) >> 3);
  const first = outcomes + usize(group.first);
  const byteOfLane = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  const bitOfLane = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  // Members go the other way than a gap.
  const ofOthers = i8x16.splat(group.missingLeft ? 0 : RIGHT);
  for (let place = 0; place < count; place += 16) {
    const spread = i8x16.swizzle(v128.load16_splat(bits + (place >> 3)), byteOfLane);
    const isMember = i8x16.eq(v128.and(spread, bitOfLane), bitOfLane);
    v128.store(first + place, v128.xor(v128.and(isMember, i8x16.splat(RIGHT)), ofOthers));
  }
}

/** Writes the outcome of every test for the row. */
export function runTests(groups: i32): void {
  for (let at = 0; at < groups; at++) {
    const group = changetype<TestGroup>(probes + usize(at) * offsetof<TestGroup>());
    const value = load<f64>(columns + (usize(group.column) << 3));
    if (group.levels) testSets(group, value);
    else testThresholds(group, value);
  }
}

/** Takes each listed walk one step down. Returns whether any was not yet at its leaf. */
function stepAll(first: usize, end: usize): bool {
  // Leaves have the first test. Any other has a higher address, and so a bit that the first lacks.
  let tests: usize = 0;
  let at = first;
  do {
    const a = load<usize>(at);
    const b = load<usize>(at, 4);
    const testA = load<usize>(a, 4);
    const testB = load<usize>(b, 4);
    store<usize>(at, load<usize>(a) + load<u8>(testA));
    store<usize>(at, load<usize>(b) + load<u8>(testB), 4);
    tests |= testA | testB;
    at += 8;
  } while (at < end);
  return tests != outcomes;
}

/** After `runTests`, leaves the address of each tree's leaf in `lists`. The trees are a multiple of four. */
export function walkTrees(trees: usize): void {
  const end = lists + (trees << 2);
  for (let at: usize = 0; at < trees << 2; at += 16)
    v128.store(lists + at, i32x4.add(v128.load(roots + at), i32x4.splat(i32(nodes))));
  for (let first = lists; first < end; first += SIDE_BY_SIDE << 2) {
    const last = min(end, first + (SIDE_BY_SIDE << 2));
    while (inline.always(stepAll(first, last)));
  }
}

/** After `walkTrees`, where each leaf is one value, adds those to the sums. Trees feed the outputs in turn. */
export function addPlainLeaves(trees: usize, outputs: usize): void {
  const reached = lists;
  const toLeaf = leaves - nodes;
  const isRounded = float32Sums;
  for (let output: usize = 0; output < outputs; output++) {
    let sum = load<f64>(sums + (output << 3));
    for (let tree = output; tree < trees; tree += outputs) {
      sum += load<f64>(load<usize>(reached + (tree << 2)) + toLeaf);
      if (isRounded) sum = f32(sum);
    }
    store<f64>(sums + (output << 3), sum);
  }
}

/** After `walkTrees`, where each leaf is a range of `leafValues`, adds those to the sums. */
export function addLeafRanges(trees: usize): void {
  for (let at = lists; at < lists + (trees << 2); at += 4) {
    const leaf = load<usize>(at) + (leaves - nodes);
    for (let entry = load<usize>(leaf); entry < load<usize>(leaf, 4); entry++) {
      const sum = sums + (usize(load<u16>(leafOutputs + (entry << 1))) << 3);
      const total = load<f64>(sum) + load<f64>(leafValues + (entry << 3));
      if (float32Sums) store<f64>(sum, f32(total));
      else store<f64>(sum, total);
    }
  }
}

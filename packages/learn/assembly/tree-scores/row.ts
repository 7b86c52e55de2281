// Scores one row. A walk down one tree is a chain of loads and unpredictable branches, so all trees take one step
// down in each pass. src/trees/scoring/walks.ts explains the tables.
import {
  columns,
  cuts,
  float32Sums,
  leafOutputs,
  leafValues,
  lists,
  nodes,
  outcomes,
  probes,
  roots,
  setTests,
  sets,
  sums,
} from './job';
import { countBelow, levelOf, membership } from './records';

// As src/trees/scoring/walks.ts writes them. They are never constructed.

class Thresholds {
  column: i32;
  missingLeft: i32;
  /** Its place in `cuts`, and in `outcomes`. */
  first: i32;
  count: i32;
}

class SetTest {
  column: i32;
  missingLeft: i32;
  firstWord: i32;
  words: i32;
}

function valueAt(column: i32): f64 {
  return load<f64>(columns + (usize(column) << 3));
}

/** Writes a 1 into `outcomes` for each threshold that sends the row right, and a 0 for each other. */
export function testThresholds(groups: i32): void {
  for (let at = 0; at < groups; at++) {
    const group = changetype<Thresholds>(probes + usize(at) * offsetof<Thresholds>());
    const value = valueAt(group.column);
    const count = group.count;
    const thresholds = cuts + (usize(group.first) << 3);
    let passed = inline.always(countBelow(thresholds, count, value));
    if (value != value) passed = group.missingLeft ? 0 : count;
    // A store may run on into the next group, which is written later.
    const first = outcomes + usize(group.first);
    for (let place = 0; place < passed; place += 16) v128.store(first + place, i8x16.splat(1));
    for (let place = passed; place < count; place += 16) v128.store(first + place, i8x16.splat(0));
  }
}

function setSendsRight(index: i32): usize {
  const test = changetype<SetTest>(setTests + usize(index) * offsetof<SetTest>());
  const value = valueAt(test.column);
  const set = sets + (usize(test.firstWord) << 2);
  const words = test.words;
  const isMember = inline.always(membership(set, words, inline.always(levelOf(value))));
  return usize(isMember == u32(test.missingLeft));
}

/** After `testThresholds`, leaves the address of each tree's leaf in `lists`, which needs 12 bytes a tree and 8 more. */
export function walkTrees(trees: usize): void {
  const base = nodes;
  const rights = outcomes;
  const walks = lists + (trees << 2);
  // A walk is the node that it has reached, and where to note that node.
  let end = walks;
  for (let at: usize = 0; at < trees << 2; at += 4) {
    const link = load<usize>(roots + at);
    const root = base + (link & ~7);
    store<usize>(lists + at, root);
    store<usize>(end, root);
    store<usize>(end, lists + at, 4);
    end += (link & 1) << 3;
  }
  while (end > walks) {
    let kept = walks;
    let at = walks;
    do {
      const node = load<usize>(at);
      const note = load<usize>(at, 4);
      const link = load<usize>(node);
      const test = load<i32>(node, 4);
      const right = test < 0 ? inline.always(setSendsRight(~test)) : usize(load<u8>(rights + test));
      const next = base + (link & ~7) + (right << 3);
      store<usize>(note, next);
      store<usize>(kept, next);
      store<usize>(kept, note, 4);
      kept += ((link >> right) & 1) << 3;
      at += 8;
    } while (at < end);
    end = kept;
  }
}

/** After `walkTrees`, where each leaf is one value, adds those to the sums. Trees feed the outputs in turn. */
export function addPlainLeaves(trees: usize, outputs: usize): void {
  const reached = lists;
  const isRounded = float32Sums;
  for (let output: usize = 0; output < outputs; output++) {
    let sum = load<f64>(sums + (output << 3));
    for (let tree = output; tree < trees; tree += outputs) {
      sum += load<f64>(load<usize>(reached + (tree << 2)));
      if (isRounded) sum = f32(sum);
    }
    store<f64>(sums + (output << 3), sum);
  }
}

/** After `walkTrees`, where each leaf is a range of `leafValues`, adds those to the sums. */
export function addLeafRanges(trees: usize): void {
  for (let at = lists; at < lists + (trees << 2); at += 4) {
    const leaf = load<usize>(at);
    for (let entry = load<usize>(leaf); entry < load<usize>(leaf, 4); entry++) {
      const sum = sums + (usize(load<u16>(leafOutputs + (entry << 1))) << 3);
      const total = load<f64>(sum) + load<f64>(leafValues + (entry << 3));
      if (float32Sums) store<f64>(sum, f32(total));
      else store<f64>(sum, total);
    }
  }
}

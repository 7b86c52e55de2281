// Scores one row. A walk down one tree is a chain of loads and unpredictable branches, so all trees take one step
// down in each pass, and a step is the same arithmetic for a threshold as for a set.
import { columns, float32Sums, leafOutputs, leafValues, lists, nodes, roots, sets, sums } from './job';
import { Node, levelOf, membership } from './records';

/** Writes each value with its level twice: as it is, so that NaN goes right, and with −∞ for NaN, so that it goes left. */
function prepare(prepared: usize, count: i32): void {
  for (let at = columns, end = columns + (usize(count) << 3); at < end; at += 8, prepared += 32) {
    const value = load<f64>(at);
    const level = levelOf(value);
    store<f64>(prepared, value);
    store<u32>(prepared, level, 8);
    store<f64>(prepared, value == value ? value : -Infinity, 16);
    store<u32>(prepared, level, 24);
  }
}

/** Adds every tree's values to the sums. `lists` needs 32 bytes a column and 12 a tree. */
export function scoreRow(columnCount: i32, trees: i32): void {
  const prepared = lists,
    base = nodes,
    words = sets;
  const reached = prepared + (usize(columnCount) << 5);
  const walks = reached + (usize(trees) << 2);
  prepare(prepared, columnCount);
  // A walk is the node that it has reached, and where to note that node.
  let end = walks;
  for (let at: usize = 0; at < usize(trees) << 2; at += 4) {
    const root = base + load<usize>(roots + at) * offsetof<Node>();
    store<usize>(reached + at, root);
    store<usize>(end, root);
    store<usize>(end, reached + at, 4);
    end += usize(changetype<Node>(root).column >= 0) << 3;
  }
  while (end > walks) {
    let kept = walks;
    for (let at = walks; at < end; at += 8) {
      const node = changetype<Node>(load<usize>(at));
      const note = load<usize>(at, 4);
      const cell = prepared + (usize(2 * node.column + node.missingLeft) << 4);
      const set = words + (usize(node.first) << 2);
      const size = node.end - node.first;
      const left = u32(node.threshold >= load<f64>(cell)) ^ inline.always(membership(set, size, load<u32>(cell, 8)));
      const next = base + (usize(node.child + 1) - left) * offsetof<Node>();
      store<usize>(note, next);
      store<usize>(kept, next);
      store<usize>(kept, note, 4);
      kept += usize(changetype<Node>(next).column >= 0) << 3;
    }
    end = kept;
  }
  for (let at = reached; at < walks; at += 4) {
    const leaf = changetype<Node>(load<usize>(at));
    for (let entry = usize(leaf.first); entry < usize(leaf.end); entry++) {
      const sum = sums + (usize(load<u16>(leafOutputs + (entry << 1))) << 3);
      const total = load<f64>(sum) + load<f64>(leafValues + (entry << 3));
      if (float32Sums) store<f64>(sum, f32(total));
      else store<f64>(sum, total);
    }
  }
}

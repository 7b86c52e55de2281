// Scores a block of rows: each split divides a list of rows between its children, in a loop that does not branch.
import { columnBytes, columns, float32Sums, leafOutputs, leafValues, lists, nodes, sets, sums } from './job';
import { Node, levelOf, membership } from './records';

// A list holds each row as its distance into a column.

function addLeaf(node: Node, rows: usize, end: usize): void {
  for (let entry = usize(node.first); entry < usize(node.end); entry++) {
    const target = sums + usize(load<u16>(leafOutputs + (entry << 1))) * columnBytes;
    const value = load<f64>(leafValues + (entry << 3));
    for (let at = rows; at < end; at += 4)
      store<f64>(target + load<usize>(at), load<f64>(target + load<usize>(at)) + value);
    if (!float32Sums) continue;
    for (let at = rows; at < end; at += 4)
      store<f64>(target + load<usize>(at), f32(load<f64>(target + load<usize>(at))));
  }
}

/** Moves the rows that go against the way of a missing value to `other`, and returns where those that stay end. */
function divide(node: Node, rows: usize, end: usize, other: usize): usize {
  const values = columns + usize(node.column) * columnBytes;
  const threshold = node.threshold;
  let stay = rows;
  if (node.end > node.first) {
    const set = sets + (usize(node.first) << 2);
    const words = node.end - node.first;
    let at = rows;
    do {
      const row = load<usize>(at);
      const level = inline.always(levelOf(load<f64>(values + row)));
      const step = usize(inline.always(membership(set, words, level))) << 2;
      store<usize>(stay, row);
      store<usize>(other, row);
      other += step;
      stay += step ^ 4;
      at += 4;
    } while (at < end);
  } else if (node.missingLeft) {
    for (let at = rows; at < end; at += 4) {
      const row = load<usize>(at);
      const step = usize(load<f64>(values + row) > threshold) << 2;
      store<usize>(stay, row);
      store<usize>(other, row);
      other += step;
      stay += step ^ 4;
    }
  } else {
    for (let at = rows; at < end; at += 4) {
      const row = load<usize>(at);
      const step = usize(threshold >= load<f64>(values + row)) << 2;
      store<usize>(stay, row);
      store<usize>(other, row);
      other += step;
      stay += step ^ 4;
    }
  }
  return stay;
}

/** `spare` is free for the lists of the nodes below. */
function descend(id: i32, rows: usize, end: usize, spare: usize): void {
  while (rows < end) {
    const node = changetype<Node>(nodes + usize(id) * offsetof<Node>());
    if (node.column < 0) return addLeaf(node, rows, end);
    const stay = divide(node, rows, end, spare);
    const moved = spare + end - stay;
    if (moved > spare) descend(node.child + node.missingLeft, spare, moved, moved);
    id = node.child + 1 - node.missingLeft;
    end = stay;
  }
}

/** Adds a tree's values to the sums of `count` rows. `lists` has room for that many rows at each depth. */
export function scoreTree(root: i32, count: i32): void {
  const end = lists + (usize(count) << 2);
  let rows = i32x4(0, 8, 16, 24);
  for (let at = lists; at < end; at += 16, rows = i32x4.add(rows, i32x4.splat(32))) v128.store(at, rows);
  descend(root, lists, end, end);
}

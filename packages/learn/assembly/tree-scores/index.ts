// Scores a block of rows: each split divides a list of rows between its children, in a loop that does not branch.

/** As src/trees/scoring/plan.ts writes it. It is never constructed. */
class Node {
  threshold: f64;
  /** Which of the block's columns it reads; -1 for a leaf. */
  column: i32;
  /** The left child, which the right one follows. */
  child: i32;
  missingLeft: i32;
  /** A leaf's values, or the words of a split's set of categories. A threshold split has none. */
  first: i32;
  end: i32;
  padding: i32;
}

export let nodes: usize;
export let sets: usize;
export let leafOutputs: usize;
export let leafValues: usize;
/** The block's features and its sums: each column of either is `columnBytes` after the one before. */
export let columns: usize;
export let sums: usize;
export let columnBytes: usize;

// A list holds each row as its distance into a column.

function addLeaf(node: Node, rows: usize, end: usize): void {
  for (let entry = usize(node.first); entry < usize(node.end); entry++) {
    const target = sums + usize(load<u16>(leafOutputs + (entry << 1))) * columnBytes;
    const value = load<f64>(leafValues + (entry << 3));
    for (let at = rows; at < end; at += 4)
      store<f64>(target + load<usize>(at), load<f64>(target + load<usize>(at)) + value);
  }
}

/** Moves the rows that go against the way of a missing value to `other`, and returns where those that stay end. */
function divide(node: Node, rows: usize, end: usize, other: usize): usize {
  const values = columns + usize(node.column) * columnBytes;
  const threshold = node.threshold;
  let stay = rows;
  if (node.end > node.first) {
    const set = sets + (usize(node.first) << 2);
    const size = u32(node.end - node.first) << 5;
    for (let at = rows; at < end; at += 4) {
      const row = load<usize>(at);
      const value = load<f64>(values + row);
      const level = u32(reinterpret<i64>(value + 6755399441055744.0));
      const known = u32(level < size) & u32(f64(i32(level)) == value);
      const step = usize((load<u32>(set + (((level & -known) >> 5) << 2)) >> level) & known) << 2;
      store<usize>(stay, row);
      store<usize>(other, row);
      other += step;
      stay += step ^ 4;
    }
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
export function scoreTree(root: i32, count: i32, lists: usize): void {
  const end = lists + (usize(count) << 2);
  let rows = i32x4(0, 8, 16, 24);
  for (let at = lists; at < end; at += 16, rows = i32x4.add(rows, i32x4.splat(32))) v128.store(at, rows);
  descend(root, lists, end, end);
}

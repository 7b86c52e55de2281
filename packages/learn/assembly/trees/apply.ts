// Adds a grown tree's leaf values to the rows' scores.
import { unsampledCount } from './gradients';
import { nodeCount } from './grow';
import { order, unsampled } from './job';
import { partition } from './partition';
import { Node, doubleAt, intAt, nodeAt, setDouble } from './records';

/** This many rows' scores stay in cache while every leaf adds to them. */
const STRETCH = 1 << 15;

/** Adds to the listed rows, which rise, until one reaches `limit`. Returns that one's place. */
function addValue(scores: usize, list: usize, start: i32, end: i32, limit: i32, value: f64): i32 {
  let at = start;
  for (; at < end; at++) {
    const row = intAt(list, at);
    if (row >= limit) break;
    setDouble(scores, row, doubleAt(scores, row) + value);
  }
  return at;
}

function routeUnsampled(node: Node, scores: usize, start: i32, end: i32): void {
  if (start == end) return;
  if (node.child == 0) {
    addValue(scores, unsampled, start, end, i32.MAX_VALUE, node.value);
    return;
  }
  const middle = partition(node, unsampled, start, end);
  routeUnsampled(nodeAt(node.child), scores, start, middle);
  routeUnsampled(nodeAt(node.child + 1), scores, middle, end);
}

/** Also adds to the rows that the tree was not grown on. It uses up the leaves' rows. */
export function applyTree(scores: usize, rows: i32): void {
  for (let first = 0; first < rows; first += STRETCH) {
    for (let id = 0; id < nodeCount; id++) {
      const node = nodeAt(id);
      if (node.child == 0) node.start = addValue(scores, order, node.start, node.end, first + STRETCH, node.value);
    }
  }
  routeUnsampled(nodeAt(0), scores, 0, unsampledCount);
}

// The leaves that can be split, as a binary heap: the largest gain first, or, depth first, the newest.
import { maxLeaves, queue } from './job';
import { intAt, nodeAt, setInt } from './records';

export let waiting = 0;

function precedes(a: i32, b: i32): bool {
  if (maxLeaves == 0) return a > b;
  return nodeAt(a).gain > nodeAt(b).gain || (nodeAt(a).gain == nodeAt(b).gain && a < b);
}

export function emptyQueue(): void {
  waiting = 0;
}

export function enqueue(id: i32): void {
  let at = waiting++;
  for (; at > 0 && precedes(id, intAt(queue, (at - 1) >> 1)); at = (at - 1) >> 1)
    setInt(queue, at, intAt(queue, (at - 1) >> 1));
  setInt(queue, at, id);
}

export function dequeue(): i32 {
  const first = intAt(queue, 0);
  const last = intAt(queue, --waiting);
  let at = 0;
  for (let child = 1; child < waiting; child = 2 * at + 1) {
    if (child + 1 < waiting && precedes(intAt(queue, child + 1), intAt(queue, child))) child++;
    if (!precedes(intAt(queue, child), last)) break;
    setInt(queue, at, intAt(queue, child));
    at = child;
  }
  setInt(queue, at, last);
  return first;
}

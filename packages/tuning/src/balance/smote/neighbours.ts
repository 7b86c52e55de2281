import { allRows, type Random } from '@autopipe/core/internal';
import { distance, type Points } from './points.js';

/** Up to this many points, every pair is compared. */
const EXACT_POINTS = 2000;
const LEAF_POINTS = 96;
const TREES = 4;

/** Halves the points by which of two random ones they are nearer to, again and again, down to small leaves. */
function eachLeaf(
  points: Points,
  members: Int32Array,
  leafSize: number,
  random: Random,
  visit: (leaf: Int32Array) => void,
): void {
  if (members.length <= leafSize) {
    visit(members);
    return;
  }
  const a = members[random.below(members.length)];
  const b = members[random.below(members.length)];
  const sides = new Float64Array(members.length);
  for (let at = 0; at < sides.length; at++) {
    sides[at] = distance(points, members[at], a) - distance(points, members[at], b);
  }
  const half = members.length >> 1;
  const median = sides.slice().sort()[half];
  // Points on the median fill up whichever half has room, so that even identical points are halved.
  const arranged = new Int32Array(members.length);
  let low = 0;
  let high = members.length;
  for (let at = 0; at < sides.length; at++) {
    if (sides[at] < median) arranged[low++] = members[at];
    else if (sides[at] > median) arranged[--high] = members[at];
  }
  for (let at = 0; at < sides.length; at++) {
    if (!(sides[at] < median || sides[at] > median)) arranged[low++] = members[at];
  }
  eachLeaf(points, arranged.subarray(0, half), leafSize, random, visit);
  eachLeaf(points, arranged.subarray(half), leafSize, random, visit);
}

/**
 * Each point's `k` nearest others, nearest first, point by point. `k` must be less than the number of points. Large
 * sets are searched through random projection trees, in n log n time, so a neighbour may be near but not the nearest.
 */
export function nearestNeighbours(points: Points, k: number, random: Random, signal?: AbortSignal): Int32Array {
  const neighbours = new Int32Array(points.count * k).fill(-1);
  const distances = new Float64Array(points.count * k).fill(Infinity);
  const offer = (point: number, other: number, apart: number): void => {
    const first = point * k;
    let at = first + k - 1;
    if (neighbours[at] >= 0 && !(apart < distances[at])) return;
    for (let known = first; known < at; known++) if (neighbours[known] === other) return;
    for (; at > first && (neighbours[at - 1] < 0 || distances[at - 1] > apart); at--) {
      distances[at] = distances[at - 1];
      neighbours[at] = neighbours[at - 1];
    }
    distances[at] = apart;
    neighbours[at] = other;
  };
  const compareAll = (leaf: Int32Array): void => {
    signal?.throwIfAborted();
    for (let i = 1; i < leaf.length; i++) {
      for (let j = 0; j < i; j++) {
        const apart = distance(points, leaf[i], leaf[j]);
        offer(leaf[i], leaf[j], apart);
        offer(leaf[j], leaf[i], apart);
      }
    }
  };
  const all = allRows(points.count);
  if (points.count <= EXACT_POINTS) {
    compareAll(all);
  } else {
    for (let tree = 0; tree < TREES; tree++) {
      eachLeaf(points, random.shuffle(all), Math.max(LEAF_POINTS, 4 * k), random, compareAll);
    }
  }
  return neighbours;
}

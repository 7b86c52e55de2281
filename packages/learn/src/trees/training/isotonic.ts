// Makes a grown tree exactly monotone. The split search only sees that a split's two sides are in order; leaves further
// down may still cross. Most libraries prevent that by fencing each side in at the midpoint, which also restrains
// leaves that no row could move between. Here only leaves that touch are compared, and those out of order are pooled.
import type { Job } from './job.js';
import type { Kernel } from './kernel.js';

/** A split's feature, and the codes that it sends left as the bits of a number. Bit 0 is a gap. */
interface Cut {
  readonly feature: number;
  readonly left: number;
  readonly leftCodes: bigint;
  /** Whether it only sets gaps apart, and so says nothing of order. */
  readonly isGapsOnly: boolean;
}

function cutOf(kernel: Kernel, { legend }: Job, id: number): Cut | undefined {
  const left = kernel.nodeChild(id);
  if (left === 0) return undefined;
  const feature = kernel.nodeFeature(id);
  const gapLeft = BigInt(kernel.nodeMissingLeft(id));
  const memberCount = kernel.nodeMemberCount(id);
  if (memberCount > 0) {
    let members = 0n;
    for (let at = 0; at < memberCount; at++) members |= 1n << BigInt(kernel.nodeMember(id, at));
    return { feature, left, leftCodes: gapLeft ? ~members : members, isGapsOnly: false };
  }
  const cut = kernel.nodeCut(id);
  const isGapsOnly = cut > legend.starts[feature + 1] - legend.starts[feature];
  return { feature, left, leftCodes: isGapsOnly ? ~1n : ((2n << BigInt(cut)) - 2n) | gapLeft, isGapsOnly };
}

type Cuts = readonly (Cut | undefined)[];

/** Reports each pair of leaves that a row passes between when its value of the split's feature alone crosses the cut. */
function eachTouchingPair(cuts: Cuts, split: Cut, report: (leftLeaf: number, rightLeaf: number) => void): void {
  /** For each other feature met so far, the codes that a row can still have. */
  const possible = new Map<number, bigint>();
  function descend(left: number, right: number): void {
    const cut = cuts[left] ?? cuts[right];
    if (!cut) {
      report(left, right);
      return;
    }
    const isLeft = cuts[left] !== undefined;
    const enter = (child: number): void => (isLeft ? descend(child, right) : descend(left, child));
    if (cut.feature === split.feature) {
      enter(isLeft && !cut.isGapsOnly ? cut.left + 1 : cut.left);
      return;
    }
    const before = possible.get(cut.feature) ?? -1n;
    [before & cut.leftCodes, before & ~cut.leftCodes].forEach((codes, side) => {
      possible.set(cut.feature, codes);
      if (codes !== 0n) enter(cut.left + side);
    });
    possible.set(cut.feature, before);
  }
  descend(split.left, split.left + 1);
}

/** The leaves, each after all that may not be above it, and for each leaf those of them that it touches. */
function orderLeaves(cuts: Cuts, directions: Int8Array): { order: number[]; lower: number[][] } {
  const order: number[] = [];
  const lower = cuts.map((): number[] => []);
  function visit(id: number): void {
    const cut = cuts[id];
    if (!cut) {
      order.push(id);
      return;
    }
    const direction = cut.isGapsOnly ? 0 : directions[cut.feature];
    if (direction > 0) eachTouchingPair(cuts, cut, (left, right) => lower[right].push(left));
    if (direction < 0) eachTouchingPair(cuts, cut, (left, right) => lower[left].push(right));
    visit(direction < 0 ? cut.left + 1 : cut.left);
    visit(direction < 0 ? cut.left : cut.left + 1);
  }
  visit(0);
  return { order, lower };
}

/**
 * Changes the leaves' values, which are by node, as little as it can: Burdakov, Grimvall and Hussian, "A generalised
 * PAV algorithm for monotonic regression in several variables" (2004). It uses up `weights`.
 */
export function makeMonotone(kernel: Kernel, job: Job, values: Float64Array, weights: Float64Array): void {
  const cuts = Array.from(values, (_, id) => cutOf(kernel, job, id));
  const { order, lower } = orderLeaves(cuts, job.legend.directions);
  const pooledInto = Int32Array.from(values.keys());
  function poolOf(leaf: number): number {
    let pool = leaf;
    while (pooledInto[pool] !== pool) pool = pooledInto[pool] = pooledInto[pooledInto[pool]];
    return pool;
  }
  for (const leaf of order) {
    for (;;) {
      lower[leaf] = [...new Set(lower[leaf].map(poolOf))].filter((pool) => pool !== leaf);
      const highest = lower[leaf].reduce((best, pool) => (values[pool] > values[best] ? pool : best), leaf);
      if (highest === leaf) break;
      weights[leaf] += weights[highest];
      const mean = values[leaf] + ((values[highest] - values[leaf]) * weights[highest]) / weights[leaf];
      // Rounding must not lift the pool above the leaves that were already in order with it.
      values[leaf] = Math.min(mean, values[highest]);
      lower[leaf] = lower[leaf].concat(lower[highest]);
      pooledInto[highest] = leaf;
    }
  }
  for (const leaf of order) values[leaf] = values[poolOf(leaf)];
}

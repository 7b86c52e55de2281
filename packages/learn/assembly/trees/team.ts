// How threads that grow one tree wait for one another and pool what they found.
import { endBin, firstBin, gate, mailboxBytes, mailboxes, partials, thread, threads, totalBins } from './job';
import { Node, Split, copyInts } from './records';

// The host's Atomics.wait and Atomics.notify. In Node 20, WebAssembly's own can miss a wake-up.
declare function sleep(address: usize, value: i32): void;
declare function wake(address: usize): void;

const FEWEST_SPINS = 1 << 9;
let spins = 1 << 16;

/** Lets each wait for this tree spin for a small share of the tree's time, which goes with the codes that it reads. */
export function allowSpinning(codes: f64): void {
  spins = i32(min(codes / 2, 1e7));
}

/**
 * Returns once every thread has called it. Waking from sleep is slow, so it spins first. Each spin in vain halves the
 * next, since the thread that is awaited may be waiting for this one's core.
 */
export function meet(): void {
  if (ASC_FEATURE_THREADS) {
    if (threads == 1) return;
    const turn = gate + 64;
    const current = atomic.load<i32>(turn);
    if (atomic.add<i32>(gate, 1) == threads - 1) {
      atomic.store<i32>(gate, 0);
      atomic.store<i32>(turn, current + 1);
      wake(turn);
      return;
    }
    for (let left = spins; left > 0; left--) if (atomic.load<i32>(turn) != current) return;
    spins = max(FEWEST_SPINS, spins >> 1);
    while (atomic.load<i32>(turn) == current) sleep(turn, current);
  }
}

/** Each thread has two, one for each child of a split: a node record and then room for a split's members. */
function mailbox(owner: i32, side: i32): Node {
  return changetype<Node>(mailboxes + usize(2 * owner + side) * mailboxBytes);
}

export function copySplit(to: Split, from: Split, members: usize): void {
  to.score = from.score;
  to.leftGradient = from.leftGradient;
  to.leftPacked = from.leftPacked;
  to.feature = from.feature;
  to.rank = from.rank;
  to.cut = from.cut;
  to.missingLeft = from.missingLeft;
  to.memberCount = from.memberCount;
  copyInts(members, from.members, from.memberCount);
  to.members = members;
}

export function postSplit(split: Split, side: i32): void {
  const box = mailbox(thread, side);
  copySplit(box, split, changetype<usize>(box) + 128);
}

/** The best of the splits that the threads posted before they last met. */
export function bestPosted(side: i32): Split {
  let best = mailbox(0, side);
  for (let owner = 1; owner < threads; owner++) {
    const other = mailbox(owner, side);
    if (other.score > best.score || (other.score == best.score && other.rank < best.rank)) best = other;
  }
  return best;
}

/** Turns a node's sums over this thread's rows into sums over all rows. */
export function poolTotals(node: Node): void {
  mailbox(thread, 0).gradient = node.gradient;
  mailbox(thread, 0).packed = node.packed;
  meet();
  for (let owner = 0; owner < threads; owner++) {
    if (owner == thread) continue;
    node.gradient += mailbox(owner, 0).gradient;
    node.packed += mailbox(owner, 0).packed;
  }
  meet();
}

export function partialOf(owner: i32): usize {
  return partials + usize(owner) * (usize(totalBins) << 4);
}

/** Adds up the threads' partial histograms, over this thread's bins. */
export function poolHistograms(histogram: usize): void {
  const start = usize(firstBin) << 4;
  const end = usize(endBin) << 4;
  for (let owner = 1; owner < threads; owner++) {
    const sum = owner == 1 ? partialOf(0) : histogram;
    const part = partialOf(owner);
    for (let at = start; at < end; at += 16) {
      v128.store(histogram + at, i64x2.add(v128.load(sum + at), v128.load(part + at)));
    }
  }
}

// Grows one tree. Threads that share it all take the same steps, each on its own rows and its own copy of the nodes.
import { enterNode } from './cells';
import { rowCount, totalGradient, totalPacked } from './gradients';
import { fillHistogram, subtractHistogram } from './histogram';
import {
  classes,
  entriesPerRow,
  featureCount,
  featuresCutByRow,
  fitsLabels,
  histogramCount,
  histograms,
  labels,
  hessianUnit,
  maxDepth,
  maxLeaves,
  memberRoom,
  members,
  minCount,
  minCountFraction,
  minHessian,
  minWeightFraction,
  narrowFeatures,
  nodeFeatures,
  order,
  sharesTree,
  spareHistograms,
  sparseEntries,
  thread,
  totalBins,
  treeFeatures,
} from './job';
import { partition } from './partition';
import { dequeue, emptyQueue, enqueue, waiting } from './queue';
import { LANES } from './random-cuts';
import { Node, Split, countOf, doubleAt, intAt, nodeAt, setInt } from './records';
import { drawTreeFeatures, searchNode } from './search';
import { isSplittable, setLeastChild, totalWeight } from './sweep';
import { allowSpinning, bestPosted, copySplit, meet, partialOf, poolHistograms, poolTotals, postSplit } from './team';

/** Cutting one row's lanes takes about as long as adding this many entries to a whole histogram. */
const ENTRIES_PER_CUT_ROW = 4;

export let nodeCount = 0;
let membersUsed = 0;
let spareCount = 0;

function addNode(start: i32, end: i32, depth: i32, gradient: i64, packed: i64): Node {
  const node = nodeAt(nodeCount++);
  node.start = start;
  node.end = end;
  node.depth = depth;
  node.gradient = gradient;
  node.packed = packed;
  node.feature = -1;
  node.child = node.memberCount = node.rank = 0;
  node.histogram = 0;
  return node;
}

function sizeOf(node: Node): i32 {
  return classes ? node.end - node.start : countOf(node.packed);
}

function hasOneLabel(node: Node): bool {
  const first = doubleAt(labels, intAt(order, node.start));
  for (let at = node.start + 1; at < node.end; at++) if (doubleAt(labels, intAt(order, at)) != first) return false;
  return true;
}

function maySplit(node: Node): bool {
  if (node.depth >= maxDepth || !isSplittable(sizeOf(node)) || nodeCount == 2 * maxLeaves - 1) return false;
  return !(fitsLabels && hasOneLabel(node));
}

function buildHistogram(node: Node): void {
  node.histogram = usize(intAt(spareHistograms, --spareCount));
  fillHistogram(sharesTree ? partialOf(thread) : node.histogram, node.start, node.end);
  if (!sharesTree) return;
  meet();
  poolHistograms(node.histogram);
}

function releaseHistogram(node: Node): void {
  if (node.histogram) setInt(spareHistograms, spareCount++, i32(node.histogram));
  node.histogram = 0;
}

/** Whether whole histograms, built from `built` rows, cost less than one feature at a time over `searched` rows. */
function wholePays(built: i32, searched: i32): bool {
  if (sharesTree || classes) return sharesTree;
  const share = f64(nodeFeatures) / featureCount;
  const whole = (entriesPerRow * built * treeFeatures) / featureCount + (1 + 2 * share) * totalBins;
  const cutRows = featuresCutByRow ? f64((narrowFeatures + LANES - 1) / LANES) * searched : 0;
  const entries = (entriesPerRow - featuresCutByRow) * searched + sparseEntries;
  return whole < 2 * share * entries + ENTRIES_PER_CUT_ROW * cutRows;
}

/** Queues the node if `split` is one. Two histograms are always left spare, for the children of a node that has none. */
function offerSplit(id: i32, split: Split): void {
  const node = nodeAt(id);
  const found = split.feature >= 0 && membersUsed + split.memberCount <= memberRoom;
  if (!found || spareCount < 2) releaseHistogram(node);
  if (!found) return;
  copySplit(node, split, members + (usize(membersUsed) << 2));
  membersUsed += node.memberCount;
  node.gain = node.score - node.gain;
  enqueue(id);
}

/** Searches the node `first` and the one after it, each if it is `open`. */
function searchPair(first: i32, firstOpen: bool, secondOpen: bool): void {
  for (let side = 0; side < 2; side++) {
    if (!(side ? secondOpen : firstOpen)) continue;
    searchNode(nodeAt(first + side), first + side);
    if (sharesTree) postSplit(nodeAt(first + side), side);
    else offerSplit(first + side, nodeAt(first + side));
  }
  if (!sharesTree) return;
  meet();
  if (firstOpen) offerSplit(first, bestPosted(0));
  if (secondOpen) offerSplit(first + 1, bestPosted(1));
}

function splitNode(node: Node): void {
  const middle = partition(node, order, node.start, node.end);
  node.child = nodeCount;
  const left = addNode(node.start, middle, node.depth + 1, node.leftGradient, node.leftPacked);
  const right = addNode(
    middle,
    node.end,
    node.depth + 1,
    node.gradient - node.leftGradient,
    node.packed - node.leftPacked,
  );
  const leftOpen = maySplit(left),
    rightOpen = maySplit(right);
  if (!leftOpen && !rightOpen) return releaseHistogram(node);
  const small = sizeOf(left) <= sizeOf(right) ? left : right;
  const large = sizeOf(left) <= sizeOf(right) ? right : left;
  const searched = (leftOpen ? sizeOf(left) : 0) + (rightOpen ? sizeOf(right) : 0);
  if (node.histogram && wholePays(sizeOf(small), searched)) {
    buildHistogram(small);
    subtractHistogram(node.histogram, small.histogram);
    large.histogram = node.histogram;
    node.histogram = 0;
  } else if (sharesTree) {
    buildHistogram(small);
    // No thread may refill its partial histogram while another still reads it.
    meet();
    buildHistogram(large);
  }
  releaseHistogram(node);
  if (!leftOpen) releaseHistogram(left);
  if (!rightOpen) releaseHistogram(right);
  searchPair(node.child, leftOpen, rightOpen);
}

function startTree(): Node {
  nodeCount = membersUsed = 0;
  emptyQueue();
  for (spareCount = 0; spareCount < histogramCount; spareCount++) {
    setInt(
      spareHistograms,
      spareCount,
      i32(histograms + usize(histogramCount - 1 - spareCount) * (usize(totalBins) << 4)),
    );
  }
  const root = addNode(0, rowCount, 0, totalGradient, totalPacked);
  allowSpinning(entriesPerRow * rowCount);
  if (sharesTree) poolTotals(root);
  if (minWeightFraction > 0) enterNode(root, false);
  const weight = minWeightFraction > 0 ? minWeightFraction * totalWeight() * (1 - 1e-9) : 0;
  const count = max(minCount, i32(ceil(minCountFraction * sizeOf(root))));
  setLeastChild(count, classes ? weight : max(weight, minHessian / hessianUnit));
  return root;
}

/** Grows a tree on the rows that were sampled for it, and returns how many nodes it has. */
export function growTree(seed: u32): i32 {
  const root = startTree();
  if (featureCount == 0 || !maySplit(root)) return nodeCount;
  drawTreeFeatures(seed);
  // Subtraction spares about two thirds of the rows further down, which pays for some of the root's histogram.
  if (wholePays(sizeOf(root) / 3, sizeOf(root))) buildHistogram(root);
  searchPair(0, true, false);
  while (waiting > 0 && nodeCount != 2 * maxLeaves - 1) splitNode(nodeAt(dequeue()));
  return nodeCount;
}

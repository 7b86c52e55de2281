// Draws the features of a tree and of each node, and finds a node's best split among them.
import { emptyCells, enterNode, fillCells, listBins } from './cells';
import { listTreeFeatures } from './histogram';
import {
  bestMembers,
  cells,
  drawn,
  endBin,
  featureCount,
  featuresCutByRow,
  firstBin,
  fitsLabels,
  hessianUnit,
  minInfoGain,
  gradientUnit,
  classes,
  nodeFeatures,
  treeFeatures,
} from './job';
import { cutByRow, sidesOf } from './random-cuts';
import { Feature, NARROW, Node, below, featureAt, hash, intAt, setInt } from './records';
import { scanCut, scanFeature } from './scan';
import { nodeScore, totalWeight } from './sweep';

/** A forest's node draws again when its features cannot split it, up to this many times. */
const MOST_DRAWS = 32;

let treeSeed: u32 = 0;

/** One step of a Fisher-Yates shuffle of the first `among` features. */
function draw(place: i32, among: i32, seed: u32): void {
  const other = place + below(hash(seed, place), among - place);
  const feature = intAt(drawn, other);
  setInt(drawn, other, intAt(drawn, place));
  setInt(drawn, place, feature);
}

export function drawTreeFeatures(seed: u32): void {
  treeSeed = seed;
  for (let at = 0; at < featureCount; at++) setInt(drawn, at, at);
  if (treeFeatures < featureCount) for (let at = 0; at < treeFeatures; at++) draw(at, featureCount, hash(seed, -1));
  listTreeFeatures();
}

/** The impurity, times weight, that one unit of score stands for. */
export function scoreUnit(): f64 {
  return classes ? 1 : (gradientUnit / hessianUnit) * gradientUnit;
}

/** Whether the feature improves on the node's split. */
function improves(node: Node, feature: Feature, index: i32, seed: u32): bool {
  if (node.histogram) {
    const histogram = node.histogram + (usize(feature.offset) << 4);
    return scanFeature(feature, histogram, listBins(feature, histogram), hash(seed, index), node);
  }
  if (featuresCutByRow && feature.storage == NARROW && !feature.categorical)
    return scanCut(feature, sidesOf(index), node);
  const count = fillCells(feature, node);
  const isBetter = scanFeature(feature, cells, count, hash(seed, index), node);
  emptyCells(feature, count);
  return isBetter;
}

function tryFeature(node: Node, rank: i32, cutSeed: u32): void {
  const index = intAt(drawn, rank);
  const feature = featureAt(index);
  if (feature.offset < firstBin || feature.offset >= endBin || !improves(node, feature, index, cutSeed)) return;
  node.feature = index;
  node.rank = rank;
}

/**
 * Writes the node's best split among this thread's features into it, and its own score into `gain`. A node without a
 * whole histogram gets one for each drawn feature in turn; the sums are exact, so both ways find the same split.
 */
export function searchNode(node: Node, id: i32): void {
  enterNode(node, !node.histogram && featuresCutByRow < featureCount);
  const score = nodeScore();
  const weight = totalWeight();
  const required = minInfoGain > 0 ? (minInfoGain * weight * (classes ? 1 : hessianUnit)) / scoreUnit() : 0;
  // A gain as small as the rounding of the scores is none.
  const rounding = 1e-13 * (classes ? weight + abs(score) : score);
  node.gain = score;
  node.score = score + max(required * (1 - 1e-9), rounding);
  node.members = bestMembers;
  const seed = hash(treeSeed, id);
  if (featuresCutByRow && !node.histogram) cutByRow(node, ~seed);
  const most = fitsLabels ? min(treeFeatures, nodeFeatures * MOST_DRAWS) : nodeFeatures;
  for (let rank = 0; rank < most; rank++) {
    if (rank >= nodeFeatures && node.feature >= 0) break;
    if (nodeFeatures < treeFeatures) draw(rank, treeFeatures, seed);
    tryFeature(node, rank, ~seed);
  }
}

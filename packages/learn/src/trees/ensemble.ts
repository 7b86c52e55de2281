// The fitted state of every tree learner. docs/reference/learners.md describes it.
import { float64Array, int32Array } from '@autopipe/core';
import * as z from 'zod';

/** Walks recurse, so no tree may be deeper than this. */
export const MAX_DEPTH = 255;
const MAX_OUTPUTS = 10_000;
const MAX_FEATURES = 2 ** 31 - 1;

/**
 * How the sums become a prediction. For a number, the one sum is the prediction (`identity`), its logarithm (`exp`) or
 * its log-odds (`sigmoid`). `votes`: the sums are the raw scores, and their shares the probabilities. `logistic`: the
 * one sum is half the log-odds, as in Spark. `softmax`: the sums are the raw scores, and tree `t` feeds output
 * `t % numOutputs` alone.
 */
export type TreeLink = 'identity' | 'exp' | 'sigmoid' | 'votes' | 'logistic' | 'softmax';

/** Output `k` sums to `base[k]` plus, for each tree, its weight times the value for `k` in the leaf that a row reaches. */
export interface TreeEnsemble {
  readonly link: TreeLink;
  readonly numFeatures: number;
  readonly numOutputs: number;
  readonly base: Float64Array;
  readonly treeWeights: Float64Array;
  /** Whether a sum is rounded to 32 bits after each tree, as XGBoost's are. */
  readonly float32Sums?: boolean;
  /** Tree `t` has the nodes from `roots[t]` up to `roots[t + 1]`. The arrays below have an entry for each node. */
  readonly roots: Int32Array;
  /** The slot that a split reads; -1 for a leaf. */
  readonly feature: Int32Array;
  /** The left child, counted from the tree's root. The right child comes next. */
  readonly child: Int32Array;
  /** A value up to and including this goes left. */
  readonly threshold: Float64Array;
  /** 1 if NaN goes left. A split with a set sends its members the other way, and all other values this way. */
  readonly missingLeft: Uint8Array;
  /** The weight of the training rows that reached the node. */
  readonly cover: Float64Array;
  /** How much the split lowered impurity, times cover. */
  readonly gain: Float64Array;
  /** A node's set is the words of `sets` from its start up to the next node's: bit `c % 32` of word `c >> 5`. */
  readonly setStarts: Int32Array;
  readonly sets: Int32Array;
  /** A leaf's values that are not 0, from its start up to the next node's, each with the output that it feeds. */
  readonly leafStarts: Int32Array;
  readonly leafOutputs: Uint16Array;
  readonly leafValues: Float64Array;
  /** With early stopping, the loss on the validation rows after each round that was tried. */
  readonly validationLoss?: Float64Array;
}

/** Whether `starts` divides `total` items among `count` owners, each with at least `least`. */
function divides(starts: Int32Array, count: number, total: number, least = 0): boolean {
  if (starts.length !== count + 1 || starts[0] !== 0 || starts[count] !== total) return false;
  for (let at = 0; at < count; at++) if (starts[at + 1] - starts[at] < least) return false;
  return true;
}

function findShapeFlaw(state: TreeEnsemble): string | undefined {
  const { link, numOutputs, treeWeights, feature, leafOutputs, leafValues } = state;
  const count = feature.length;
  const perNode = [state.child, state.threshold, state.missingLeft, state.cover, state.gain];
  if (perNode.some((array) => array.length !== count)) return 'The arrays of its nodes differ in length';
  if (state.base.length !== numOutputs || (link === 'votes' || link === 'softmax') === (numOutputs === 1)) {
    return 'It has the wrong number of outputs';
  }
  if (link === 'softmax' && treeWeights.length % numOutputs !== 0) return 'Its last round lacks a class';
  if (!divides(state.roots, treeWeights.length, count, 1)) return 'Its trees do not match its nodes';
  if (!divides(state.setStarts, count, state.sets.length)) return 'Its category sets do not match its nodes';
  if (!divides(state.leafStarts, count, leafValues.length) || leafOutputs.length !== leafValues.length) {
    return 'Its leaf values do not match its nodes';
  }
  for (let at = 0; at < leafValues.length; at++) {
    if (leafOutputs[at] >= numOutputs || !Number.isFinite(leafValues[at])) return 'A leaf has an impossible value';
  }
  return state.base.every(Number.isFinite) && treeWeights.every(Number.isFinite) ? undefined : 'A weight is not finite';
}

/** Every node but a root must be the child of exactly one earlier node of its tree, so that every walk ends. */
function findTreeFlaw({
  roots,
  feature,
  child,
  threshold,
  missingLeft,
  cover,
  numFeatures,
}: TreeEnsemble): string | undefined {
  const depths = new Uint8Array(feature.length);
  for (let tree = 0; tree + 1 < roots.length; tree++) {
    const root = roots[tree];
    for (let node = root; node < roots[tree + 1]; node++) {
      if (node > root && depths[node] === 0) return `Tree ${tree} has a node with no parent`;
      if (!(cover[node] >= 0) || missingLeft[node] > 1 || Number.isNaN(threshold[node]))
        return `Tree ${tree} has an impossible node`;
      if (feature[node] === -1) continue;
      if (feature[node] < 0 || feature[node] >= numFeatures) return `Tree ${tree} reads a feature that there is not`;
      const left = root + child[node];
      if (left <= node || left + 1 >= roots[tree + 1] || depths[left] + depths[left + 1] > 0) {
        return `Tree ${tree} is not a tree`;
      }
      if (depths[node] === MAX_DEPTH) return `Tree ${tree} is more than ${MAX_DEPTH} deep`;
      depths[left] = depths[left + 1] = depths[node] + 1;
    }
  }
  return undefined;
}

/** What is wrong with a state, if anything. The scorers check no bounds, and rely on this. */
export const findFlaw = (state: TreeEnsemble): string | undefined => findShapeFlaw(state) ?? findTreeFlaw(state);

/** The state of a stage that has one of these links. */
export const ensembleSchema = (...links: [TreeLink, ...TreeLink[]]): z.ZodType<TreeEnsemble> =>
  z
    .object({
      link: z.enum(links),
      numFeatures: z.int().min(0).max(MAX_FEATURES),
      numOutputs: z.int().min(1).max(MAX_OUTPUTS),
      base: float64Array,
      treeWeights: float64Array,
      float32Sums: z.boolean().optional(),
      roots: int32Array,
      feature: int32Array,
      child: int32Array,
      threshold: float64Array,
      missingLeft: z.instanceof(Uint8Array),
      cover: float64Array,
      gain: float64Array,
      setStarts: int32Array,
      sets: int32Array,
      leafStarts: int32Array,
      leafOutputs: z.instanceof(Uint16Array),
      leafValues: float64Array,
      validationLoss: float64Array.optional(),
    })
    .superRefine((state, context) => {
      const flaw = findFlaw(state);
      if (flaw !== undefined) context.addIssue(flaw);
    });

/** Whether a value is in the set that has the words from `first` up to `end`. */
export function isMember(sets: Int32Array, first: number, end: number, value: number): boolean {
  const level = value | 0;
  return level === value && level >>> 5 < end - first && ((sets[first + (level >>> 5)] >>> level) & 1) === 1;
}

export function goesLeft(
  { setStarts, sets, missingLeft, threshold }: TreeEnsemble,
  node: number,
  value: number,
): boolean {
  const gapLeft = missingLeft[node] === 1;
  if (setStarts[node + 1] > setStarts[node])
    return isMember(sets, setStarts[node], setStarts[node + 1], value) !== gapLeft;
  return gapLeft ? !(value > threshold[node]) : value <= threshold[node];
}

/** Boosting adds a tree for each class in a round when there are more than two classes. Otherwise a round is a tree. */
export const treesPerRound = ({ link, numOutputs }: Pick<TreeEnsemble, 'link' | 'numOutputs'>): number =>
  link === 'softmax' ? numOutputs : 1;

/** After early stopping, this is the best number of rounds. */
export const countRounds = (state: TreeEnsemble): number => state.treeWeights.length / treesPerRound(state);

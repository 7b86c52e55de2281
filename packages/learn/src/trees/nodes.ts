// Trees as lists of node objects: the form in which they come from, and go to, other libraries.
import { AutopipeError } from '@autopipe/core';
import { ensembleSchema, isMember, type TreeEnsemble, type TreeLink } from './ensemble.js';
import { EnsembleWriter } from './writer.js';

export interface TreeLeaf {
  readonly cover: number;
  /** One for each output. */
  readonly values: readonly number[];
}

export interface TreeSplit {
  readonly cover: number;
  readonly feature: number;
  /** The decrease in impurity, times cover. */
  readonly gain: number;
  /** Places in the same list, whose first node is the root. */
  readonly left: number;
  readonly right: number;
  /** Where NaN goes, and with `categories` every value that is not among them. */
  readonly missingLeft: boolean;
  /** A value up to and including this goes left. It may be infinite. */
  readonly threshold?: number;
  /** The values that go the other way than NaN. */
  readonly categories?: readonly number[];
}

export type TreeNode = TreeLeaf | TreeSplit;

export interface EnsembleParts {
  readonly link: TreeLink;
  readonly numFeatures: number;
  readonly numOutputs: number;
  readonly base?: readonly number[];
  /** Whether a sum is rounded to 32 bits after each tree, as XGBoost's are. */
  readonly float32Sums?: boolean;
  readonly trees: readonly { readonly nodes: readonly TreeNode[]; readonly weight?: number }[];
}

/** A set is a bitmap, so one huge index would make a huge set. */
const MAX_LEVEL = 2 ** 24;

const damaged = (why: string): AutopipeError => new AutopipeError('damaged-model', `The trees are not valid. ${why}.`);
const isIndex = (value: number, bound: number): boolean => Number.isInteger(value) && value >= 0 && value < bound;

function writeTree(
  writer: EnsembleWriter,
  nodes: readonly TreeNode[],
  { numFeatures, numOutputs }: EnsembleParts,
): void {
  const order = [0];
  for (const place of order) {
    if (!isIndex(place, nodes.length) || order.length > nodes.length) throw damaged('Their nodes do not form a tree');
    const node = nodes[place];
    if ('values' in node) {
      if (node.values.length !== numOutputs)
        throw damaged(`A leaf has ${node.values.length} values, not ${numOutputs}`);
      writer.addLeaf(node.cover);
      node.values.forEach((value, output) => writer.addValue(output, value));
      continue;
    }
    const { feature, threshold, categories } = node;
    if (!isIndex(feature, numFeatures)) throw damaged('A split reads a feature that there is not');
    if (categories ? !categories.every((level) => isIndex(level, MAX_LEVEL)) : Number.isNaN(threshold ?? NaN)) {
      throw damaged('A split has neither a threshold nor category indices');
    }
    writer.addSplit(feature, order.length, threshold ?? 0, Number(node.missingLeft), node.gain, node.cover);
    if (categories) writer.widenSet(1);
    for (const level of categories ?? []) writer.addMember(level);
    order.push(node.left, node.right);
  }
}

export function buildEnsemble(parts: EnsembleParts): TreeEnsemble {
  if (!isIndex(parts.numOutputs, 2 ** 16)) throw damaged('They have an impossible number of outputs');
  const writer = new EnsembleWriter();
  for (const { nodes, weight = 1 } of parts.trees) {
    writeTree(writer, nodes, parts);
    writer.endTree(weight);
  }
  const state = writer.finish({
    ...parts,
    base: parts.base ? Float64Array.from(parts.base) : new Float64Array(parts.numOutputs),
  });
  const issue = ensembleSchema(parts.link).safeParse(state, { jitless: true }).error?.issues[0];
  if (issue) throw damaged(issue.message);
  return state;
}

function membersOf({ sets, setStarts }: TreeEnsemble, node: number): number[] {
  const first = setStarts[node];
  const end = setStarts[node + 1];
  return Array.from({ length: 32 * (end - first) }, (_, level) => level).filter((level) =>
    isMember(sets, first, end, level),
  );
}

/** A tree's nodes in pre-order. Leaf values do not include the tree's weight. */
export function treeNodes(state: TreeEnsemble, tree: number): TreeNode[] {
  const { feature, leafStarts, setStarts } = state;
  const root = state.roots[tree];
  const nodes: TreeNode[] = [];
  function visit(node: number): number {
    const place = nodes.length;
    const values = new Array<number>(feature[node] < 0 ? state.numOutputs : 0).fill(0);
    const cover = state.cover[node];
    nodes.push({ cover, values });
    if (feature[node] < 0) {
      for (let at = leafStarts[node]; at < leafStarts[node + 1]; at++)
        values[state.leafOutputs[at]] += state.leafValues[at];
      return place;
    }
    const rule =
      setStarts[node + 1] > setStarts[node]
        ? { categories: membersOf(state, node) }
        : { threshold: state.threshold[node] };
    const left = visit(root + state.child[node]);
    const right = visit(root + state.child[node] + 1);
    nodes[place] = {
      cover,
      feature: feature[node],
      gain: state.gain[node],
      left,
      right,
      missingLeft: state.missingLeft[node] === 1,
      ...rule,
    };
    return place;
  }
  visit(root);
  return nodes;
}

// Trees as one TreeEnsembleRegressor. It compares and adds doubles, but its output is float32.
import { treeNodes, type TreeEnsemble, type TreeNode, type TreeSplit } from '@autopipe/learn/internal';
import { ML_DOMAIN, type Attribute, type Graph } from '../graph/graph.js';
import { doubles } from '../graph/tensor.js';

/** Whole numbers up to 2²⁴ are exact in float32. One bit is kept spare for the rounding of the leaves. */
const EXACT_STEPS = 2 ** 23;

interface Branch {
  readonly mode: 'BRANCH_LEQ' | 'BRANCH_EQ' | 'LEAF';
  readonly feature: number;
  readonly value: number;
  readonly gapIsTrue: boolean;
  ifTrue: number;
  ifFalse: number;
}

/** The operator's attributes: a list for each property of a node, and of a leaf's value. */
class NodeLists {
  /**
   * Sets test a negated copy of their feature. ONNX Runtime tries to merge tests for small positive values as it loads
   * a file, and in version 1.22 that takes many minutes for large sets.
   */
  readonly negatedSlots = new Map<number, number>();
  readonly #featureCount: number;
  readonly #trees: number[] = [];
  readonly #ids: number[] = [];
  readonly #branches: Branch[] = [];
  readonly #leafTrees: number[] = [];
  readonly #leafIds: number[] = [];
  readonly #leafTargets: number[] = [];
  readonly #leafValues: number[] = [];

  constructor(featureCount: number) {
    this.#featureCount = featureCount;
  }

  /** Where the negated copy of a feature stands, after all the features. */
  #negated(feature: number): number {
    const slot = this.negatedSlots.get(feature) ?? this.#featureCount + this.negatedSlots.size;
    this.negatedSlots.set(feature, slot);
    return slot;
  }

  /** `targetsOf` gives what a leaf adds to each of the operator's outputs. */
  addTree(tree: number, nodes: readonly TreeNode[], targetsOf: (values: readonly number[]) => readonly number[]): void {
    const first = this.#branches.length;
    const nextId = (): number => this.#branches.length - first;
    const add = (mode: Branch['mode'], feature = 0, value = 0, gapIsTrue = false): Branch => {
      const branch = { mode, feature, value, gapIsTrue, ifTrue: 0, ifFalse: 0 };
      this.#trees.push(tree);
      this.#ids.push(nextId());
      this.#branches.push(branch);
      return branch;
    };

    // A set is a chain of tests for equality that share one true branch. ONNX Runtime wants each false branch next.
    const visitSplit = ({ feature, threshold, categories, missingLeft, left, right }: TreeSplit): void => {
      const tests = (categories ?? [threshold ?? 0]).map((value) => {
        const test = categories
          ? add('BRANCH_EQ', this.#negated(feature), -value)
          : add('BRANCH_LEQ', feature, value, missingLeft);
        test.ifFalse = nextId();
        return test;
      });
      const isTrueRight = categories !== undefined && missingLeft;
      visit(isTrueRight ? left : right);
      if (tests.length === 0) return;
      for (const test of tests) test.ifTrue = nextId();
      visit(isTrueRight ? right : left);
    };

    const visit = (place: number): void => {
      const node = nodes[place];
      if ('values' in node) {
        this.#addValues(tree, nextId(), targetsOf(node.values));
        add('LEAF');
      } else visitSplit(node);
    };
    visit(0);
  }

  /** Zeros are left out, but every leaf keeps one value. */
  #addValues(tree: number, id: number, values: readonly number[]): void {
    const isBlank = values.every((value) => value === 0);
    values.forEach((value, target) => {
      if (value === 0 && !(isBlank && target === 0)) return;
      this.#leafTrees.push(tree);
      this.#leafIds.push(id);
      this.#leafTargets.push(target);
      this.#leafValues.push(value);
    });
  }

  attributes(targetCount: number): Record<string, Attribute> {
    const branches = this.#branches;
    return {
      n_targets: targetCount,
      nodes_treeids: this.#trees,
      nodes_nodeids: this.#ids,
      nodes_modes: branches.map(({ mode }) => mode),
      nodes_featureids: branches.map(({ feature }) => feature),
      nodes_values_as_tensor: doubles(branches.map(({ value }) => value)),
      nodes_missing_value_tracks_true: branches.map(({ gapIsTrue }) => Number(gapIsTrue)),
      nodes_truenodeids: branches.map(({ ifTrue }) => ifTrue),
      nodes_falsenodeids: branches.map(({ ifFalse }) => ifFalse),
      target_treeids: this.#leafTrees,
      target_nodeids: this.#leafIds,
      target_ids: this.#leafTargets,
      target_weights_as_tensor: doubles(this.#leafValues),
    };
  }
}

/** A power of two such that any sum of leaves that are multiples of it is exact in float32. */
function coarseStep(trees: readonly (readonly TreeNode[])[], weights: Float64Array): number {
  const largest = (nodes: readonly TreeNode[]): number =>
    nodes.reduce((most, node) => ('values' in node ? Math.max(most, Math.abs(node.values[0])) : most), 0);
  const bound = trees.reduce((sum, nodes, tree) => sum + Math.abs(weights[tree]) * largest(nodes), 0);
  return 2 ** Math.ceil(Math.log2(bound || 1)) / EXACT_STEPS;
}

/**
 * Each output's base plus its trees, as doubles. A price of 300,000 needs more digits than float32 has, so with
 * `isPrecise` each leaf is split into a coarse part, whose sum is exact, and a small rest.
 */
export function treeSums(graph: Graph, features: string, state: TreeEnsemble, isPrecise: boolean): string {
  const { treeWeights, numOutputs, base } = state;
  const trees = Array.from(treeWeights, (_, tree) => treeNodes(state, tree));
  const step = isPrecise ? coarseStep(trees, treeWeights) : 1;
  const lists = new NodeLists(state.numFeatures);
  trees.forEach((nodes, tree) =>
    lists.addTree(tree, nodes, (values) => {
      const weighted = values.map((value) => (treeWeights[tree] * value) / step);
      return isPrecise ? [Math.round(weighted[0]), weighted[0] - Math.round(weighted[0])] : weighted;
    }),
  );
  const targetCount = isPrecise ? 2 : numOutputs;
  if (trees.length === 0) lists.addTree(0, [{ cover: 1, values: [0] }], (values) => values);
  const attributes = lists.attributes(targetCount);
  const copied = [...lists.negatedSlots.keys()];
  const all = copied.length === 0 ? features : graph.join([features, graph.op('Neg', graph.columns(features, copied))]);
  const [output] = graph.add({ operator: 'TreeEnsembleRegressor', domain: ML_DOMAIN, inputs: [all], attributes });
  const sums = graph.cast(output, 'double');
  const whole = isPrecise
    ? graph.op('Mul', graph.op('Add', graph.columns(sums, [0]), graph.columns(sums, [1])), step)
    : sums;
  return graph.op('Add', whole, doubles(base));
}

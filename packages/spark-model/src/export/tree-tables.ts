// Trees as the tables of a saved Spark ensemble.
import { treeNodes, type TreeEnsemble, type TreeLeaf, type TreeSplit } from '@autopipe/learn/internal';
import { metadataJson } from '../saved/metadata.js';
import { sparkStage } from '../saved/stage.js';
import { doubles, type SparkTable } from '../saved/table.js';

export interface TreeTables {
  readonly state: TreeEnsemble;
  /** Which of the state's trees to write. */
  readonly trees: readonly number[];
  /** For each feature whose gaps some split sends left: the slot of its copy in which they are -∞. */
  readonly copies: ReadonlyMap<number, number>;
  readonly impurity: 'variance' | 'gini';
  /** A leaf's `impurityStats`, and for a regressor what it predicts. */
  readonly leaf: (leaf: TreeLeaf, tree: number) => { stats: number[]; value?: number };
}

interface NodeRow {
  readonly id: number;
  readonly prediction: number;
  readonly impurity: number;
  readonly impurityStats: readonly number[];
  readonly rawCount: number;
  readonly gain: number;
  readonly leftChild: number;
  readonly rightChild: number;
  readonly split: { featureIndex: number; leftCategoriesOrThreshold: readonly number[]; numCategories: number };
}

const nodeColumns: SparkTable['columns'] = {
  treeID: 'integer',
  nodeData: {
    fields: {
      id: 'integer',
      prediction: 'double',
      impurity: 'double',
      impurityStats: doubles,
      rawCount: 'long',
      gain: 'double',
      leftChild: 'integer',
      rightChild: 'integer',
      split: { fields: { featureIndex: 'integer', leftCategoriesOrThreshold: doubles, numCategories: 'integer' } },
    },
  },
};

const NO_SPLIT = { featureIndex: -1, leftCategoriesOrThreshold: [], numCategories: -1 };

/**
 * Spark sends NaN right at a threshold. It sends a value outside a set right too, as long as the set holds at most half
 * of `numCategories`; so the set's side is always made the left.
 */
function splitOf(
  { feature, threshold = 0, categories, missingLeft }: TreeSplit,
  copies: TreeTables['copies'],
): NodeRow['split'] {
  if (!categories) {
    const featureIndex = (missingLeft ? copies.get(feature) : undefined) ?? feature;
    return { featureIndex, leftCategoriesOrThreshold: [threshold], numCategories: -1 };
  }
  const numCategories = Math.max(2 * categories.length, (categories.at(-1) ?? 0) + 1);
  return { featureIndex: feature, leftCategoriesOrThreshold: categories, numCategories };
}

/** Spark needs ids in pre-order, and takes the rows in any order. */
function nodeRows({ state, copies, impurity, leaf }: TreeTables, tree: number): NodeRow[] {
  const nodes = treeNodes(state, tree);
  const rows: NodeRow[] = [];
  let next = 0;
  const predicted = (stats: readonly number[]): number =>
    impurity === 'gini' ? stats.indexOf(Math.max(...stats)) : stats[1] / stats[0] || 0;

  function visit(place: number): NodeRow {
    const id = next++;
    const node = nodes[place];
    let gain = -1;
    let leftChild = -1;
    let rightChild = -1;
    let summary: ReturnType<typeof leaf>;
    if ('values' in node) summary = leaf(node, tree);
    else {
      const [left, right] = (
        node.categories && node.missingLeft ? [node.right, node.left] : [node.left, node.right]
      ).map(visit);
      gain = node.gain / node.cover || 0;
      leftChild = left.id;
      rightChild = right.id;
      summary = { stats: left.impurityStats.map((value, at) => value + right.impurityStats[at]) };
    }
    const row = {
      id,
      prediction: summary.value ?? predicted(summary.stats),
      impurity: 0,
      impurityStats: summary.stats,
      rawCount: Math.min(Math.round(node.cover) || 0, Number.MAX_SAFE_INTEGER),
      gain,
      leftChild,
      rightChild,
      split: 'values' in node ? NO_SPLIT : splitOf(node, copies),
    };
    rows.push(row);
    return row;
  }

  visit(0);
  return rows;
}

/** The nodes are made as they are written, since a large blend has millions. */
export function treeTables(source: TreeTables): Record<string, SparkTable> {
  const { state, trees, impurity } = source;
  const member =
    impurity === 'gini' ? 'classification.DecisionTreeClassificationModel' : 'regression.DecisionTreeRegressionModel';
  const metadata = metadataJson(sparkStage(member, { impurity }));
  function* rows(): Generator<object> {
    for (const [treeID, tree] of trees.entries()) {
      for (const nodeData of nodeRows(source, tree)) yield { treeID, nodeData };
    }
  }
  return {
    data: { columns: nodeColumns, rows: { [Symbol.iterator]: rows } },
    // Spark 4.0 reads these columns by name, and later versions by position.
    treesMetadata: {
      columns: { treeID: 'integer', metadata: 'string', weights: 'double' },
      rows: trees.map((tree, treeID) => ({
        treeID,
        metadata,
        weights: impurity === 'gini' ? 1 : state.treeWeights[tree],
      })),
    },
  };
}

import { buildEnsemble, type TreeEnsemble, type TreeLink, type TreeNode } from '@autopipe/learn/internal';
import * as z from 'zod';
import type { Metadata, SavedFolder } from '../saved/folder.js';
import { count, double, doubles } from './cells.js';

/** Spark cannot split on more categories than it has bins. */
const MAX_CATEGORIES = 2 ** 24;

const nodeRow = z.object({
  id: count,
  prediction: double,
  impurityStats: doubles,
  gain: double,
  leftChild: z.int(),
  rightChild: z.int(),
  split: z.object({
    featureIndex: z.int(),
    leftCategoriesOrThreshold: doubles,
    numCategories: z.int().max(MAX_CATEGORIES),
  }),
});

type NodeRow = z.output<typeof nodeRow>;

/** Spark 4.1 renamed these columns, and kept their order. */
const weightRow = z.preprocess((row: object): unknown[] => Object.values(row), z.tuple([count, z.unknown(), double]));

const sizes = z.object({ numFeatures: count, numClasses: count.default(1), numTrees: count.optional() });

function treeNode(row: NodeRow, link: TreeLink, isForest: boolean): TreeNode {
  const { impurityStats: stats, split } = row;
  const cover = link === 'votes' ? stats.reduce((sum, value) => sum + value, 0) : stats[0];
  if (row.leftChild < 0) {
    if (link !== 'votes') return { cover, values: [row.prediction] };
    return { cover, values: isForest ? stats.map((votes) => (cover === 0 ? 0 : votes / cover)) : stats };
  }
  const { featureIndex: feature, leftCategoriesOrThreshold: left, numCategories } = split;
  const node = { cover, feature, gain: row.gain * cover, left: row.leftChild, right: row.rightChild };
  if (numCategories < 0) return { ...node, missingLeft: false, threshold: left[0] };
  // Spark tests a value against the smaller of the two sets, so an unseen one goes with the larger.
  if (left.length <= numCategories >> 1) return { ...node, missingLeft: false, categories: left };
  const isLeft = new Set(left);
  const categories = Array.from({ length: numCategories }, (_, level) => level).filter((level) => !isLeft.has(level));
  return { ...node, missingLeft: true, categories };
}

async function savedTrees(folder: SavedFolder, numTrees?: number): Promise<{ rows: NodeRow[]; weight: number }[]> {
  const weights = (await folder.table('treesMetadata', weightRow)).sort(([a], [b]) => a - b);
  const trees = new Map(weights.map(([id, , weight]) => [id, { rows: [] as NodeRow[], weight }]));
  if (trees.size !== (numTrees ?? trees.size)) throw folder.damaged(`it has ${trees.size} of its ${numTrees} trees.`);
  for (const { treeID, nodeData } of await folder.table('data', z.object({ treeID: count, nodeData: nodeRow }))) {
    trees.get(treeID)?.rows.push(nodeData);
  }
  return [...trees.values()];
}

/** The state of any of the six tree learners. */
export async function readTrees(kind: string, folder: SavedFolder, metadata: Metadata): Promise<TreeEnsemble> {
  const { numFeatures, numClasses, numTrees } = folder.check(sizes, metadata, 'metadata');
  const isSingle = kind.startsWith('DecisionTree');
  const isForest = kind.startsWith('RandomForest');
  const classLink = isSingle || isForest ? 'votes' : 'logistic';
  const link = kind.endsWith('Regressor') ? 'identity' : classLink;
  const saved = isSingle
    ? [{ rows: await folder.table('data', nodeRow), weight: 1 }]
    : await savedTrees(folder, numTrees);
  const forestWeight = link === 'votes' ? 1 : 1 / saved.length;
  const trees = saved.map(({ rows, weight }) => {
    rows.sort((a, b) => a.id - b.id);
    if (rows.length === 0 || rows.some(({ id }, at) => id !== at)) {
      throw folder.damaged('some of its nodes are missing.');
    }
    const nodes = rows.map((row) => treeNode(row, link, isForest));
    return { nodes, weight: isForest ? forestWeight : weight };
  });
  return buildEnsemble({ link, numFeatures, numOutputs: link === 'votes' ? numClasses : 1, trees });
}

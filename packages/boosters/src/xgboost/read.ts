import { quote } from '@autopipe/core/internal';
import { damaged, unsupported, type Booster, type BoosterOptions, type Link, type Tree } from '../booster.js';
import { readDocument, type Forest, type Learner } from './document.js';
import { readColumns } from './features.js';
import { readTree } from './trees.js';

const links = new Map<string, Link>([
  ['reg:squarederror', 'identity'],
  ['reg:linear', 'identity'],
  ['reg:squaredlogerror', 'identity'],
  ['reg:pseudohubererror', 'identity'],
  ['reg:absoluteerror', 'identity'],
  ['reg:quantileerror', 'identity'],
  ['binary:logitraw', 'identity'],
  ['count:poisson', 'exp'],
  ['reg:gamma', 'exp'],
  ['reg:tweedie', 'exp'],
  ['survival:aft', 'exp'],
  ['survival:cox', 'exp'],
  ['reg:logistic', 'sigmoid'],
  ['binary:logistic', 'binary'],
  ['multi:softmax', 'softmax'],
  ['multi:softprob', 'softmax'],
]);

/** Our ensembles allow no more. */
const MAX_CLASSES = 10_000;

function linkOf({ objective: { name }, learner_model_param: { num_target: targets } }: Learner): Link {
  const link = links.get(name);
  if (name.startsWith('rank:')) throw unsupported('XGBoost', `is for ranking (${name}), which Autopipe does not do.`);
  if (link === undefined) {
    throw unsupported('XGBoost', `has the objective ${quote(name)}, which Autopipe cannot score.`);
  }
  if (targets > 1) {
    throw unsupported('XGBoost', `predicts ${targets} targets or quantiles at once. Train a model for each.`);
  }
  return link;
}

const { fround } = Math;

/** The base score is saved as a prediction. XGBoost takes it back through the link in float32. */
function startingSum(score: number, link: Link): number {
  if (link === 'exp') return fround(Math.log(score));
  if (link === 'binary' || link === 'sigmoid') return fround(-Math.log(fround(fround(1 / score) - 1)));
  return score;
}

/** One score, or from version 3.1 on a list with one for each class. */
function startingSums(learner: Learner, link: Link): number[] {
  const { base_score: saved, num_class: classes } = learner.learner_model_param;
  const scores = saved.replace(/^\[|\]$/g, '').split(',');
  const sums = scores.map((score) => startingSum(fround(Number.parseFloat(score)), link));
  const count = Math.max(1, classes);
  if (count > MAX_CLASSES || !sums.every(Number.isFinite) || (sums.length !== 1 && sums.length !== count)) {
    throw damaged('XGBoost', 'its base score or its number of classes is impossible');
  }
  return sums.length === count ? sums : new Array<number>(count).fill(sums[0]);
}

/** Early stopping keeps the trees past the best iteration. The scikit-learn wrapper's `predict` leaves them out. */
function countUsedTrees(learner: Learner, forest: Forest, outputs: number, options: BoosterOptions): number {
  const { length } = forest.trees;
  const best = learner.attributes.best_iteration;
  if (best === undefined) return length;
  const perRound = outputs * (forest.gbtree_model_param.num_parallel_tree ?? 1);
  const used = forest.iteration_indptr?.at(best + 1) ?? (best + 1) * perRound;
  if (used >= length) return length;
  const message = `Training stopped early, so the first ${used} of the file's ${length} trees are used, up to its best iteration.`;
  options.onNotice?.({ code: 'best-iteration', message });
  return used;
}

export function readXgboost(bytes: Uint8Array, options: BoosterOptions): Booster {
  const saved = readDocument(bytes);
  const { learner, forest } = saved;
  const link = linkOf(learner);
  const { trees, tree_info: treeOutputs } = forest;
  const weights = forest.weight_drop ?? learner.gradient_booster.weight_drop ?? trees.map(() => 1);
  const counts = [forest.gbtree_model_param.num_trees, treeOutputs.length, weights.length];
  if (counts.some((count) => count !== trees.length)) throw damaged('XGBoost', 'some of its trees are missing');

  const { features, gapCodes } = readColumns(saved, options);
  const outputs = startingSums(learner, link).map((base) => ({ base, trees: [] as Tree[] }));
  trees.slice(0, countUsedTrees(learner, forest, outputs.length, options)).forEach((tree, at) => {
    if (!(treeOutputs[at] in outputs)) throw damaged('XGBoost', 'a tree belongs to a class that it does not have');
    outputs[treeOutputs[at]].trees.push(readTree(tree, gapCodes, fround(weights[at])));
  });
  return { library: 'XGBoost', features, link, outputs, scale: 1, float32Sums: true };
}

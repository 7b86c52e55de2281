// Shared between Autopipe's own packages. It is not public: any release may change it.
export { linearExtraParams, type LinearState } from './linear/linear-regression.js';
export type { LogisticState } from './linear/logistic-regression.js';
export { penaltyGrid, penaltyPath, type PathStep } from './linear/path.js';
export { truncateRounds } from './trees/truncate.js';
export { countNodes, countRounds, type TreeEnsemble, type TreeLink } from './trees/ensemble.js';
export {
  buildEnsemble,
  treeNodes,
  type EnsembleParts,
  type TreeLeaf,
  type TreeNode,
  type TreeSplit,
} from './trees/nodes.js';
export { treeExtraParams } from './trees/params.js';
export type { Monotone } from './monotone.js';
export {
  objectiveOf,
  regressionObjectiveNames,
  type Objective,
  type ObjectiveName,
  type RegressionObjectiveName,
} from './objectives/index.js';
export type { ObjectiveMetric } from './objectives/objective.js';
export { TWEEDIE_POWER } from './objectives/tweedie.js';
export type { NeuralState } from './neural/state.js';

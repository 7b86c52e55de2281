// Shared between Autopipe's own packages. It is not public: any release may change it.
export type { LinearState } from './linear/linear-regression.js';
export { penaltyPath } from './linear/path.js';
export type { NeuralState } from './neural/state.js';
export {
  objectiveOf,
  regressionObjectiveNames,
  type Objective,
  type ObjectiveName,
  type RegressionObjectiveName,
} from './objectives/index.js';
export { MAX_EXPONENT } from './objectives/links.js';
export { countRounds, isMember, type TreeEnsemble, type TreeLink } from './trees/ensemble.js';
export {
  buildEnsemble,
  treeNodes,
  type EnsembleParts,
  type TreeLeaf,
  type TreeNode,
  type TreeSplit,
} from './trees/nodes.js';
export { treeExtraParams } from './trees/params.js';

export { truncateRounds } from './truncate.js';
export { countNodes, countRounds, type TreeEnsemble, type TreeLink } from './ensemble.js';
export { buildEnsemble, treeNodes, type EnsembleParts, type TreeLeaf, type TreeNode, type TreeSplit } from './nodes.js';
export { treeExtraParams } from './params.js';

export * from './job';
export { scoreTree } from './block';
export { scoreByMasks } from './mask-blocks';
export { addExitValues, applyMasks } from './masks';
export { addLeafRanges, addPlainLeaves, placeNodes, runTests, walkTrees } from './row';
export { explainTree } from './shapley';

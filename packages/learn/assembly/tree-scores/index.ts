export * from './job';
export { scoreTree } from './block';
export { addExitValues, applyMasks } from './masks';
export { addLeafRanges, addPlainLeaves, testThresholds, walkTrees } from './row';
export { explainTree } from './shapley';

export * from './job';
export { scoreTree } from './block';
export { addExitValues, applyMasks, startAtExits } from './masks';
export { scoreRow } from './row';
export { explainTree } from './shapley';

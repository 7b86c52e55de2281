export * from './linear/index.js';
export * from './trees/index.js';
export { neuralClassifier, neuralRegressor, neuralStages } from './neural/index.js';

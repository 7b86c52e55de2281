// Shared between Autopipe's own packages. It is not public: any release may change it.
export * from './linear/internal.js';
export * from './trees/internal.js';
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

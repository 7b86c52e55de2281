export type { LinearState } from './linear-regression.js';
export type { LogisticState } from './logistic-regression.js';
export { penaltyGrid, penaltyPath, type PathOptions, type PathRows, type PathStep } from './path.js';

/** The params that Spark's linear learners do not have. */
export const linearExtraParams: readonly string[] = ['objective', 'monotone'];

export type { LinearState } from './linear-regression.js';
export type { LogisticState } from './logistic-regression.js';

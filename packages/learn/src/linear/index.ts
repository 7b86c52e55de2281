import type { StageKind } from '@autopipe/core';
import { linearRegression } from './linear-regression.js';
import { logisticRegression } from './logistic-regression.js';

export { linearRegression, logisticRegression };

/** The linear learners, for loading models. */
export const linearStages: readonly StageKind[] = [linearRegression, logisticRegression];

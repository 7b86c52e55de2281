import type { StageKind } from '@autopipe/core';
import { classWeights } from './class-weights.js';
import { overSampler, underSampler } from './samplers.js';
import { smote } from './smote/smote.js';

/** Every kind of stage in this package, for loading models and pipeline files. */
export const tuningStages: readonly StageKind[] = [classWeights, overSampler, underSampler, smote];

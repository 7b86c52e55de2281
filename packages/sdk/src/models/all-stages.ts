import type { StageKind } from '@autopipe/core';
import { tuningStages } from '@autopipe/tuning';
import { usualStages } from './usual-stages.js';

/** Every kind of stage that Autopipe has, for `Model.fromData`, `Model.fromBytes` and pipeline files. */
export const allStages: readonly StageKind[] = [...usualStages, ...tuningStages];

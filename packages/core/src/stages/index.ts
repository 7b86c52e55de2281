import type { StageKind } from '../stage/contract.js';
import { vectorAssembler } from './vector-assembler.js';

export { vectorAssembler };

/** Every feature stage, for loading models. */
export const featureStages: readonly StageKind[] = [vectorAssembler];

// `@autopipe/auto/stages`: all that scoring a trained model needs from this package, without the search.
import type { StageKind } from '@autopipe/core';
import { blend } from './stages/blend.js';
import { crossEncoder } from './stages/columns/cross-encoder.js';
import { parseNumber } from './stages/columns/parse-number.js';
import { numericBasis } from './stages/numeric-basis.js';
import { wordFeatures } from './stages/word-features.js';

export { blend, crossEncoder, numericBasis, parseNumber, wordFeatures };

/** The kinds of stage that `train` adds to those of the core and the learners. */
export const autoStages: readonly StageKind[] = [blend, crossEncoder, numericBasis, parseNumber, wordFeatures];

import type { Lowering } from '@autopipe/core/internal';
import type { Scope } from '../scope.js';
import { lowerCrossEncoder } from './cross-encoder.js';
import { lowerParseNumber } from './parse-number.js';
import { lowerWordFeatures } from './word-features.js';

/** For the stages that column kinds add. */
export const columnLowerings: readonly Lowering<Scope>[] = [lowerCrossEncoder, lowerParseNumber, lowerWordFeatures];

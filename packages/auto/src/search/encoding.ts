import { canEncodeTarget as canEncode } from '../columns/encoding.js';
import type { FeatureSet } from '../columns/feature.js';
import type { Feature, Problem } from './recipe.js';

export const canEncodeTarget = (problem: Problem): boolean => canEncode(problem as unknown as FeatureSet);
export const levelsOf = (feature: Feature): number => ('levels' in feature ? feature.levels : 0);

import type { Feature } from './recipe.js';

export { canEncodeTarget } from '../columns/encoding.js';
export const levelsOf = (feature: Feature): number => ('levels' in feature ? feature.levels : 0);

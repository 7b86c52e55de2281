export type { Recipe } from '../learners/family.js';
export { added, outputCount, type Feature, type Names, type Problem } from './problem.js';

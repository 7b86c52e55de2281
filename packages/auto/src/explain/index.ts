export { contributions, type ContributionOptions } from './contributions.js';
export { explain, type Explanation, type StageExplanation } from './explain.js';
export { permutationImportance, type Importance, type ImportanceOptions } from './permutation.js';

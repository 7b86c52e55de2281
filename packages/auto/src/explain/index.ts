export { contributions, type ContributionOptions } from './contributions.js';
export { explain, type Explanation, type StageExplanation } from './explain.js';
export type { Importance } from './importances.js';
export { permutationImportance, type ImportanceOptions } from './permutation.js';
export { scanContributions, type ScanContributionOptions } from './scan.js';

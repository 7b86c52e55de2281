// What worker threads load.
export { fitMember, scoutCombinations, validateRecipe } from './search/validation/jobs.js';

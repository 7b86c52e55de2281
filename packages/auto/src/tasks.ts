// What worker threads load.
export { fitMember, scoutCombinations, validateRecipe } from './search/jobs.js';

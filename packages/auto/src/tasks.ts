// What worker threads load.
export { fitMember, screenFeatures, validateRecipe } from './search/validation/jobs.js';

// What worker threads load.
export { fitMember, screenFeatures, validateRecipe } from './search/validation/jobs.js';
export { explainRows } from './explain/scan.js';

export { doublesOf, fitRecipe } from './validation/fitting.js';

export { chooseFeatures, treatmentOf } from './choose.js';

export { sampleRows } from './sampling.js';

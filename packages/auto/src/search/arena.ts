export { sampleRows } from '../columns/sample.js';

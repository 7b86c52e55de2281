// What worker threads run for this package.
export { scoreBatch } from './tables/predict-task.js';

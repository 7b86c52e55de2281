// What worker threads can run.
export { summarizeColumns } from './summarize-task.js';

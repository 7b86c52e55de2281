export { growTrees } from './training/task.js';

export * from './linear/tasks.js';
export * from './trees/tasks.js';

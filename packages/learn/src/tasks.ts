export * from './linear/tasks.js';
export * from './trees/tasks.js';
export { trainNetworks } from './neural/train.js';

export * from './linear/index.js';
export * from './trees/index.js';

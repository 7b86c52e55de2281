export * from './tracking/training.js';

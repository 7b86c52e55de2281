export * from './tracking/models.js';

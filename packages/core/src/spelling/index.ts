export * from './cell-writer.js';
export * from './conform.js';
export * from './parse.js';

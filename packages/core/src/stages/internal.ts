export { javaDouble } from './category-text.js';
export { datePartColumns } from './date-parts.js';
export { expressionColumns } from './expression/syntax.js';
export { expressionType, type ExpressionType } from './expression/types.js';
export { murmur3 } from './murmur3.js';
export { pairsOf } from './pairs.js';
export { hiddenLabel, isHiddenLabel, UNKNOWN_LEVEL } from './string-indexer.js';
export * from './text-patterns.js';
export * from './periods.js';

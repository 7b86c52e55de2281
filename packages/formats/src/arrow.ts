export type { ArrowSource, ArrowTable } from './arrow/adopt.js';
export { fromArrow } from './arrow/from-arrow.js';
export { toArrow } from './arrow/to-arrow.js';

export { fromArrow } from './arrow/from-arrow.js';
export { toArrow } from './arrow/to-arrow.js';

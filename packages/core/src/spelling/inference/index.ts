export type { Verdict } from './column-type.js';
export { foldNotices, someNames } from './fold.js';
export { inferColumns, type TextColumn } from './table-types.js';
export { Witnesses, type Scalar } from './witnesses.js';

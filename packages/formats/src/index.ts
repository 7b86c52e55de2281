export type { Batches, Source, SourceOptions } from './source.js';
export { describeTable, hashTable, type TableInfo } from './table/describe.js';
export type { ReadOptions, TableFormat } from './table/options.js';
export { readTable, scanTable } from './table/read.js';
export {
  encodeTable,
  outputFormat,
  writeTable,
  type EncodeOptions,
  type OutputFormat,
  type WriteTableOptions,
} from './table/write.js';
export { isDecision } from './text/options.js';

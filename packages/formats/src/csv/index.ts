export type { CsvOptions } from '../text/options.js';
export { readCsv, scanCsv } from './read.js';
export { encodeCsv, type CsvWriteOptions } from './write.js';

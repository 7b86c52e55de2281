export type { XlsxOptions } from '../text/options.js';
export { readXlsx } from './read.js';

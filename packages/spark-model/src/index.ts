export { sparkModelFiles } from './export/files.js';
export type { SparkExportOptions } from './export/options.js';
export { readSparkModel, type SparkImportOptions } from './import/model.js';

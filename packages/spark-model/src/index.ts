export { sparkModelFiles, type SparkExportOptions } from './export/files.js';
export { readSparkModel, type SparkImportOptions } from './import/model.js';

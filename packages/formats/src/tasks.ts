// What worker threads run for this package. It imports little, so that they start quickly.
export { parseCsvChunks } from './csv/task.js';
export { convertBatch } from './table/task.js';
export { decodeParquetColumn } from './parquet/column-task.js';
export { buildWorkbook } from './xlsx/task.js';

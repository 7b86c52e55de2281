export * from '@autopipe/auto';
export * from '@autopipe/core';
export * from '@autopipe/learn';
export * from '@autopipe/profile';
export * from '@autopipe/tuning';
export type { Batches, OutputFormat, ReadOptions, TableFormat } from '@autopipe/formats';

export { allStages } from './all-stages.js';
export { exportModel, type ExportOptions } from './export.js';
export type { StoreOptions } from './locate.js';
export { loadModel, saveModel, type LoadModelOptions } from './models.js';
export { predictTable, type PredictTableOptions, type TableSink } from './predict-table.js';
export { profileTable, type ProfileTableOptions } from './profile-table.js';
export { driftReport, evaluationReport, profileReport, trainingReport } from './reports.js';
export { followModel, type FollowOptions, type LiveModel } from './serving.js';
export * from './streaming.js';
export { readTable, scanTable, writeTable, type ReadTableOptions, type TableSource } from './tables.js';
export * from './tracking.js';
export { trainTable, type TrainTableOptions, type TrainTableResult } from './train-table.js';

import { provideRequireInBundle } from './bundled.js';

export * from '@autopipe/auto';
export * from '@autopipe/core';
export * from '@autopipe/learn';
export * from '@autopipe/profile';
export * from '@autopipe/tuning';
export type { Batches, OutputFormat, ReadOptions, TableFormat } from '@autopipe/formats';

export { allStages } from './models/all-stages.js';
export type { EngineOptions } from './tables/engine.js';
export { exportModel, type ExportOptions } from './models/export.js';
export { importModel, type ImportOptions } from './models/import.js';
export { fitTable, type FitTableOptions } from './tables/fit.js';
export type { StoreOptions } from './locate.js';
export { loadModel, saveModel, type LoadModelOptions } from './models/load-save.js';
export { predictTable, type PredictTableOptions, type TableSink } from './tables/predict.js';
export { profileTable, type ProfileTableOptions } from './tables/profile.js';
export { driftHtml, evaluationHtml, profileHtml, trainingHtml } from './reports.js';
export { followModel, type FollowOptions, type LiveModel } from './serving.js';
export * from './streaming.js';
export { readTable, scanTable, writeTable, type ReadTableOptions, type TableSource } from './tables/read-write.js';
export * from './tracking.js';
export { trainTable, type TrainTableOptions, type TrainTableResult } from './tables/train.js';

provideRequireInBundle();

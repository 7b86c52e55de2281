export { autoPipeline, type AutoPipelineOptions } from './columns/auto-pipeline.js';
export { selectColumns, type ColumnSelection, type SelectOptions } from './columns/select.js';
export { validatePipeline, type PipelineProblem, type ValidateOptions } from './columns/validate.js';
export { trainingRecord } from './report/record.js';
export type {
  Candidate as TrainCandidate,
  ColumnTreatment,
  DroppedColumn,
  ModelMember,
  TrainingRecord,
  TrainReport,
} from './report/types.js';
export { autoStages, blend, numericBasis, wordFeatures } from './stages.js';
export type { TrainOptions } from './train/options.js';
export { train } from './train/train.js';
export type { TrainResult } from './train/trainer.js';
export * from './explain/index.js';
export type { Effect, Segment } from './effects/index.js';

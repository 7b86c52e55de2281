// Shared between Autopipe's own packages. It is not public: any release may change it.
export { keysOf } from './checks/dependence.js';
export { tableReading, type TableReading } from './columns/as-read.js';
export { chooseColumns } from './columns/choose.js';
export type { Feature } from './columns/feature.js';
export { families, learnerStage } from './learners/index.js';
export { gridPoints, withWeighting, type PipelineCandidate } from './pipelines/candidates.js';
export { comparePipelines } from './pipelines/compare.js';
export { learnerOf } from './pipelines/learner.js';
export type {
  Backend,
  ChosenColumns,
  LabelledRows,
  PipelineFitter,
  SplitTable,
  Target,
  TargetSummary,
} from './train/backend.js';
export { labelsOf } from './train/local/target-column.js';
export { resolveSettings, type Settings } from './train/options.js';
export { clustersOf } from './train/partition.js';
export { checkTargetType } from './train/target.js';
export { runTraining } from './train/trainer.js';
export { badWeight, checkWeightType } from './train/weights.js';

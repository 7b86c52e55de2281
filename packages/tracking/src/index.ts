export {
  activeRun,
  logArtifact,
  logDataset,
  logMetric,
  logModel,
  logParam,
  withRun,
  type RunOptions,
} from './active-run.js';
export { withLineage, type LineageJob, type LineageOptions } from './lineage/job.js';
export { localTracker, type LocalTrackerOptions } from './local/tracker.js';
export type { ArtifactS3Options, MlflowOptions } from './mlflow/settings.js';
export { mlflowTracker } from './mlflow/tracker.js';
export type { LoggedModel, LogModelOptions, Run } from './run.js';
export type {
  Dataset,
  MetricPoint,
  ModelStage,
  ModelVersion,
  NewRun,
  NewVersion,
  RunData,
  RunQuery,
  RunRecord,
  RunStatus,
  Tracker,
  VersionSelector,
} from './tracker.js';
export type { DatasetName } from './lineage/naming.js';

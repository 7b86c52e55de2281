// Shared between Autopipe's own packages. It is not public: any release may change it.
export { sparkEstimator, type SparkEstimator } from './estimators.js';
export { lowerModel, lowerStage } from './export/lower.js';
export { readFittedStage, readSavedStages } from './import/stages.js';
export type { Files } from './saved/folder.js';
export type { SparkParam, SparkParams, SparkStage } from './saved/stage.js';
export type { SparkTable } from './saved/table.js';
export { pipelineFiles, savedStageFiles } from './saved/write.js';
export { datePartSql } from './sql/date-parts.js';
export { expressionSql } from './sql/expression.js';
export { isPlainName, sqlDouble, sqlName, sqlString } from './sql/quoting.js';

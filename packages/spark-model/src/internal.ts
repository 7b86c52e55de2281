// Shared between Autopipe's own packages. It is not public: any release may change it.
export { sparkEstimator, type SparkEstimator } from './estimators.js';
export { inputValuesSql, lowerModel, lowerStage } from './export/lower.js';
export { readFittedStage } from './import/stages.js';
export type { SparkParam, SparkParams, SparkStage } from './saved/stage.js';
export { pipelineFiles, savedStageFiles } from './saved/write.js';
export { datePartSql } from './sql/date-parts.js';
export { expressionSql } from './sql/expression.js';
export { sqlDouble, sqlName, sqlString } from './sql/quoting.js';

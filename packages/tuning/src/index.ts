export { isLargerBetter, type MetricName, type Metrics } from './metrics/table.js';
export { classWeights } from './balance/class-weights.js';
export { classDistribution, type ClassDistribution } from './balance/distribution.js';
export { overSampler, underSampler } from './balance/samplers.js';
export { withThreshold } from './threshold/set.js';
export { smote } from './balance/smote/smote.js';
export { tuningStages } from './balance/stages.js';

export type { Bin, CalibrationBin, PrPoint, RocPoint } from './evaluation/charts.js';
export { evaluate, type Evaluation } from './evaluation/evaluate.js';
export {
  binaryClassificationEvaluator,
  multiclassClassificationEvaluator,
  regressionEvaluator,
  type BinaryClassificationEvaluator,
  type Evaluator,
  type EvaluatorData,
  type MulticlassClassificationEvaluator,
} from './evaluation/evaluators.js';
export type { EvaluateOptions, EvaluationRows } from './evaluation/labelled.js';
export type { ClassFigures } from './metrics/classes.js';

export type { SplitColumns } from './folds/keys.js';
export type { ParamRange } from './search/axes.js';
export type { Candidate } from './search/candidates.js';
export { paramGrid, type GridValues, type ParamGrid } from './search/grid.js';
export { permutationTest, type PermutationOptions, type PermutationTest } from './search/permutation.js';
export {
  crossValidator,
  trainValidationSplit,
  type CandidateScores,
  type Search,
  type SearchData,
  type SearchParams,
  type SearchResult,
} from './search/search.js';
export type { Validation } from './search/validation.js';
export { tuneThreshold, type ThresholdOptions, type TunedThreshold } from './threshold/tune.js';

export { parsePipelineFile, type GridData, type PipelineFile } from './pipeline-file/parse.js';
export { pipelineFileSchema } from './pipeline-file/schema.js';
export type { MetricFunction } from './metrics/scoring.js';

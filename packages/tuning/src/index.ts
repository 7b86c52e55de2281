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

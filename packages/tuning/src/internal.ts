// Shared between Autopipe's own packages. It is not public: any release may change it.
export { splitKeys, type SplitKeys } from './folds/keys.js';
export { givenFolds, holdoutSplit, kFolds, type Split } from './folds/splits.js';
export { predictionOf, takeScored, type Scored } from './metrics/scored.js';
export {
  allMetrics,
  computeMetric,
  metricFor,
  metricNames,
  metricTable,
  type MetricName,
  type MetricOptions,
  type Metrics,
} from './metrics/table.js';
export { bestThreshold } from './threshold/best.js';
export { withThreshold } from './threshold/set.js';
export { evaluateScored } from './evaluation/evaluate.js';
export { scoreLabelled } from './evaluation/labelled.js';
export { gridCandidates } from './pipeline-file/parse.js';
export { applyCandidate } from './search/candidates.js';
export { summarise as summariseScores } from './search/scores.js';
export { splitsFor } from './search/validation.js';
export { customScoring, scoringFor, type Scoring } from './metrics/scoring.js';
export { advance, startFold, type Fold } from './search/fold.js';
export { inLanes, runTrials } from './search/run.js';
export { meanAndStd } from './search/scores.js';
export { doublesOf } from './evaluation/columns.js';
export { RANGE_LEVEL, rangeFigures } from './evaluation/ranges.js';
export { inClassOrder, pooled, predictOutOfFold, type FoldPredictions } from './search/out-of-fold.js';
export { resolvePipeline } from './search/candidates.js';
export { fittedBefore } from './search/search.js';

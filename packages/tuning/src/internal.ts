// Shared between Autopipe's own packages. It is not public: any release may change it.
export { doublesOf } from './evaluation/columns.js';
export { evaluateScored } from './evaluation/evaluate.js';
export { scoreLabelled } from './evaluation/labelled.js';
export { RANGE_LEVEL, rangeFigures } from './evaluation/ranges.js';
export { countIds, splitKeys, type SplitKeys } from './folds/keys.js';
export { holdoutSplit, kFolds, type Split } from './folds/splits.js';
export { predictionOf, takeScored, type Scored } from './metrics/scored.js';
export { customScoring, scoringFor, type Scoring } from './metrics/scoring.js';
export { allMetrics, computeMetric, metricFor } from './metrics/table.js';
export { applyCandidate, resolvePipeline } from './search/candidates.js';
export { advance, leftOutNotices } from './search/fold.js';
export { inClassOrder, pooled, predictOutOfFold, type FoldPredictions } from './search/out-of-fold.js';
export { inLanes } from './search/run.js';
export { meanAndStd, summarise as summariseScores } from './search/scores.js';
export { fittedBefore } from './search/search.js';

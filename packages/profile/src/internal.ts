// Shared between Autopipe's own packages. It is not public: any release may change it.
export { assembleProfile } from './assemble.js';
export { histogramEdges } from './distribution.js';
export { describeFreaks, findFreaks, type Freaks } from './freaks/freaks.js';
export { identifierReason, namesAnIdentifier } from './identifier.js';
export { quickProfile } from './profile.js';
export { profileValue } from './summarize.js';
export { columnKinds, TOP_CLASSES, TOP_VALUES, type ColumnSummary, type TableSummary } from './summary.js';
export { taskOf } from './target.js';

export { hasBaseline, type Baseline, type ColumnBaseline } from './drift/baseline.js';
export { baselineOf, baselineProbabilities, categoricalBaseline, numericBaseline } from './drift/build.js';
export { modelBaseline } from './drift/model-baseline.js';
export { numberParser } from './drift/parsed.js';
export { DriftMonitor, type DriftState } from './drift/monitor.js';
export { driftKind } from './drift/values.js';
export type { FreakValue } from './types.js';
export { wordsIn } from './drift/words.js';
export { profileOnThreads, warmProfileThreads } from './profile-threads.js';
export { canBeShown, isPrivate, LEAST_SHOWN_ROWS, shareableProfile, withoutPrivateText } from './privacy.js';
export { groupQuantity, groupValues, quantityOf, type Groups, type Quantity } from './relations/groups.js';
export { roundQuantiles } from './relations/round-quantiles.js';
export { spreadRows } from './sampling.js';

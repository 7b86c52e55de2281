// Shared between Autopipe's own packages. It is not public: any release may change it.
export { isPostgresAddress, parseAddress, sourceName } from './address.js';
export * from './errors.js';
export { yieldToEventLoop } from './event-loop.js';
export * from './memoize.js';
export * from './names.js';
export { notInstalled } from './not-installed.js';
export * from './notices.js';
export * from './phrase.js';
export * from './random.js';
export * from './version.js';
export * from './wording.js';

export * from './frame/cells.js';
export * from './frame/column.js';
export * from './frame/concat.js';
export * from './frame/doubles.js';
export * from './frame/from-values.js';
export * from './frame/group.js';
export * from './frame/show.js';
export * from './frame/sort.js';
export * from './frame/take.js';
export * from './frame/validity.js';
export * from './frame/vectors.js';

export * from './spelling/index.js';
export { levelKey, levelMatcher, truthLevels } from './spelling/levels.js';
export * from './stages/internal.js';

export { gatherInputs } from './stage/inputs.js';
export * from './stage/define.js';
export { defineLowering, findLowering } from './stage/lowering.js';
export type { DefineLowering, Lowering, ParamsOf, StateOf } from './stage/lowering.js';
export * from './stage/schemas.js';
export * from './stage/wiring.js';

export * from './pipeline/dataflow.js';
export * from './pipeline/fit.js';
export * from './pipeline/run.js';
export { placeStages } from './pipeline/pipeline.js';

export * from './model/assemble.js';
export * from './model/inputs.js';
export * from './model/predictions.js';
export { annotateModel, modelOf, predictionColumns, stagesOf, withRanges } from './model/model.js';
export { extentOf, fencesOf, type Extent } from './model/extent.js';
export { intervalFor, lowerBound, upperBound, type Interval } from './model/intervals.js';
export { exportedParts, type ExportedParts } from './model/export.js';
export { fieldValue } from './model/row-reader.js';
export type { PredictedValue } from './model/scorer.js';
export { withTrainingValues } from './model/training-values.js';

export { collectFrame, flattenFrame, toFrame, type RowSource } from './rows/to-frame.js';
export type { ColumnName, InputOf, PredictionOf } from './rows/types.js';
export { calendarDay, plainValue } from './rows/values.js';

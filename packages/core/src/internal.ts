// Shared between Autopipe's own packages. It is not public: any release may change it.
export { isPostgresAddress, parseAddress, sourceName } from './address.js';
export { coded, counted, messageOf, phraseOfError, quote } from './errors.js';
export { atOnce, inTurns, mapSteps, yieldToEventLoop, type Steps } from './event-loop.js';
export { cellAt, formatDate, formatTimestamp, MS_PER_DAY, textAt } from './frame/cells.js';
export { dataTypes, isNumericType } from './frame/column.js';
export { concatColumns } from './frame/concat.js';
export { isQuantity, sharedDoubles, toDoubles, type QuantityColumn } from './frame/doubles.js';
export { blankColumn, stringColumn, withoutIdleValidity } from './frame/from-values.js';
export { groupRows } from './frame/group.js';
export { printable } from './frame/show.js';
export { allRows, rowsWhere, takeColumn, takeDoubles, takeInts } from './frame/take.js';
export { allValid, isValid, nullCount, setValid } from './frame/validity.js';
export { denseVector, sparseVector, toDense, vectorAt } from './frame/vectors.js';
export { memoize } from './memoize.js';
export { assembleModel, describeInputs } from './model/assemble.js';
export { exportedParts, type ExportedParts } from './model/export.js';
export { extentOf, fencesOf } from './model/extent.js';
export { asTrained, blankFrame, inputWriter, readInputs } from './model/inputs.js';
export { intervalFor } from './model/intervals.js';
export { annotateModel, modelOf, predictionColumns, stagesOf, withRanges } from './model/model.js';
export { classColumn, predictionData, realign } from './model/predictions.js';
export { fieldValue, plainInput } from './model/row-reader.js';
export type { PredictedValue } from './model/scorer.js';
export { withTrainingValues } from './model/training-values.js';
export { freeName, looseName, matchName, missingColumn, suggest } from './names.js';
export { notInstalled } from './not-installed.js';
export { mergeNotices, Tally, type Incident } from './notices.js';
export {
  keyedOption,
  listOption,
  option,
  phrase,
  phraseOf,
  spellMessages,
  spellPhrase,
  worded,
  type Phrase,
  type Worded,
} from './phrase.js';
export { stagesFor, writableColumns } from './pipeline/dataflow.js';
export { fitStage, fitStages, passRows, trainingRowsAfter } from './pipeline/fit.js';
export { placeStages } from './pipeline/pipeline.js';
export { applyStage, flowNotices, runStages, startFlow, type Flow } from './pipeline/run.js';
export { deriveSeed, seededRandom, type Random } from './random.js';
export { collectFrame, toFrame, type RowSource } from './rows/to-frame.js';
export type { ColumnName, InputOf, PredictionOf } from './rows/types.js';
export { conform, matchFields, respell, unparsedNotice } from './spelling/conform.js';
export { dateForms, scanDate } from './spelling/dates.js';
export { cite } from './spelling/detect.js';
export { intervalSeconds, parseDuration } from './spelling/durations.js';
export { Evidence, type Witness } from './spelling/evidence.js';
export { evidenceOf, parseColumn, withoutStrays, type Parsed } from './spelling/from-text.js';
export type { Verdict } from './spelling/inference/column-type.js';
export { foldNotices, someNames } from './spelling/inference/fold.js';
export { inferColumns, type TextColumn } from './spelling/inference/table-types.js';
export { Witnesses, type Scalar } from './spelling/inference/witnesses.js';
export { levelKey, levelMatcher } from './spelling/levels.js';
export { isUsualMarker, numericMarkers, textValue, tidy } from './spelling/markers.js';
export { numberForms, scanNumber } from './spelling/numbers.js';
export { FALSE_WORDS, parseBoolean, parseText, storeNumber, TRUE_WORDS, type Stored } from './spelling/parse.js';
export type { TimeStep } from './spelling/spelling.js';
export {
  createStage,
  stageFromData,
  stageToData,
  withParams,
  type FittedStage,
  type PlacedStage,
} from './stage/define.js';
export { gatherInputs } from './stage/inputs.js';
export {
  defineLowering,
  findLowering,
  type DefineLowering,
  type Lowering,
  type ParamsOf,
  type StateOf,
} from './stage/lowering.js';
export { parseParams } from './stage/schemas.js';
export { dryRun, labelPorts, readPorts, typesByName, writtenNames } from './stage/wiring.js';
export { javaDouble } from './stages/category-text.js';
export { datePartColumns } from './stages/date-parts.js';
export { expressionColumns } from './stages/expression/syntax.js';
export { expressionType, type ExpressionType } from './stages/expression/types.js';
export { murmur3 } from './stages/murmur3.js';
export { pairsOf } from './stages/pairs.js';
export { MONTH_NAMES, periodForms, periodStart, type PeriodForm } from './stages/periods.js';
export { hiddenLabel, isHiddenLabel } from './stages/string-indexer.js';
export { NULL_CATEGORY, smoothedMeans } from './stages/target-encoder.js';
export {
  DEFAULT_SEPARATORS,
  itemPattern,
  letterFolds,
  numberPatterns,
  PREFIX_LENGTHS,
  PREFIX_MARK,
  sequenceFolds,
  UNSPACED_SCRIPT,
  wordPatterns,
  type TokenPattern,
} from './stages/text-patterns.js';
export { version } from './version.js';
export { figure, inWords, namesInWords, percent } from './wording.js';

export type { ErrorCode, NoticeCode } from './codes.js';
export { AutopipeError, type ErrorDetails } from './errors.js';
export type { Notice } from './notices.js';

export type { Row } from './frame/cells.js';
export type {
  Attributes,
  BooleanColumn,
  Column,
  ColumnOf,
  DataType,
  DateColumn,
  DenseVectorColumn,
  DoubleColumn,
  Field,
  Int32Column,
  Int64Column,
  Meaning,
  OpaqueColumn,
  Slot,
  SparseVectorColumn,
  StringColumn,
  TimestampColumn,
  VectorColumn,
} from './frame/column.js';
export { Frame, type ColumnTypes, type FrameData, type SortKey } from './frame/frame.js';
export type { Spelling } from './spelling/spelling.js';

export { Pipeline, pipeline, type PipelineData, type PipelineOptions, type PipelinePart } from './pipeline/pipeline.js';
export type { InputField, ModelData, ModelOutput, PredictionRanges, Provenance, Task } from './model/data.js';
export { Model, type ScoreOptions } from './model/model.js';
export type { ValueNotice } from './model/value-notices.js';
export type { Prediction, PredictOptions, Scorer, ScorerOptions } from './model/scorer.js';

// What a stage of your own is made with.
export { doubleColumn } from './frame/doubles.js';
export { columnFrom } from './frame/from-values.js';
export { isValid } from './frame/validity.js';
export { denseVector } from './frame/vectors.js';
export type {
  Contributions,
  FitContext,
  FitOptions,
  Params,
  PredictionColumns,
  Progress,
  Stage,
  StageData,
  StageDefinition,
  StageFactory,
  StageKind,
  StatePacking,
  TransformContext,
} from './stage/contract.js';
export { defineStage } from './stage/define.js';
export {
  numeric,
  scalar,
  text,
  typed,
  vector,
  type Input,
  type InputFields,
  type Inputs,
  type Outputs,
  type Port,
  type Ports,
} from './stage/ports.js';
export { column, columns, float64Array, int32Array } from './stage/schemas.js';

export * from './stages/index.js';
export type { OptionMention, Phrase } from './phrase.js';

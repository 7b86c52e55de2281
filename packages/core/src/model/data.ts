import * as z from 'zod';
import { dataTypes, type Attributes, type DataType, type Field } from '../frame/column.js';
import { spellingSchema, type Spelling } from '../spelling/spelling.js';
import type { StageData } from '../stage/contract.js';
import type { Extent } from './extent.js';

/** A column that a model reads, with the rules for reading it from text. */
export interface InputField extends Field {
  readonly spelling?: Spelling;
  /** Set when training saw only whole numbers and no gaps, even if the column may be scored as `double`. */
  readonly whole?: boolean;
  /** A vector's width. */
  readonly size?: number;
  /** The levels or slots that the column carried in training. They stand whatever the scored data carries. */
  readonly attributes?: Omit<Attributes, 'spelling'>;
  /** The categories of training. A value that is only spelt differently from one of them is read as that one. */
  readonly levels?: readonly string[];
  /** How far the values reached in training. One far beyond it gets a notice. */
  readonly extent?: Extent;
  /** In a model from release 0.1.0: a value that is nearer to 0 than this, and is not 0, gets a notice. */
  readonly leastSize?: number;
}

export type Task = 'binary' | 'multiclass' | 'regression';

/** What a model predicts, and which of its stages' columns hold it. */
export interface ModelOutput {
  readonly task: Task;
  /** The column that the prediction is compared with: a number, or a class index. */
  readonly labelCol: string;
  /** A number, or a class index. */
  readonly predictionCol: string;
  readonly probabilityCol?: string;
  readonly rawPredictionCol?: string;
  /** The classes' names, in index order. */
  readonly classes?: readonly string[];
  /** The type in which a class is returned: that of the target, so that classes 0 and 1 come back as numbers. */
  readonly classType?: DataType;
  /** For two classes, the second is predicted when its probability is above this. */
  readonly threshold?: number;
}

/** Where a model came from. */
export interface Provenance {
  /** The version of Autopipe that made it. */
  readonly version: string;
  readonly seed?: number;
  readonly rows?: number;
  /** The training data: its name, a hash of its content, and for a Delta or Iceberg table its version. */
  readonly source?: string;
  readonly dataHash?: string;
  readonly tableVersion?: string;
  /** Set when Spark fitted it. */
  readonly sparkVersion?: string;
}

/** How wrong a regression model was on rows that it had not seen, from which a range of any level follows. */
export interface PredictionRanges {
  /** Stages that run after the model's own, and only when a range is asked for. */
  readonly stages: readonly StageData[];
  /** The column of doubles that says how wide each row's range is. Without it, all are as wide. */
  readonly scaleCol?: string;
  /** (label − prediction) ÷ scale, at evenly spaced quantiles from the least to the greatest. */
  readonly scores: Float64Array;
  /** How many rows the scores were taken from. */
  readonly rows: number;
  /** No range goes below this, unless the prediction does. */
  readonly min?: number;
  /** No range goes above this, unless the prediction does. */
  readonly max?: number;
}

/** A fitted model as plain data: JSON values and typed arrays. It is what a model file holds. */
export interface ModelData {
  /** The columns that scoring needs. */
  readonly inputs: readonly InputField[];
  readonly target?: InputField;
  readonly stages: readonly StageData[];
  /** Absent when the pipeline only prepares features. */
  readonly output?: ModelOutput;
  /** Present when the model can give a range around each prediction. */
  readonly ranges?: PredictionRanges;
  readonly provenance: Provenance;
  /** Summaries of the training data, to measure drift against. `@autopipe/profile` writes and checks it. */
  readonly baseline?: unknown;
  /** How training went: scores, choices and importances. `@autopipe/auto` writes and checks it. */
  readonly training?: unknown;
}

/** The widest vector that a model can take as an input. The row scorer makes room for every slot. */
export const MAX_INPUT_SLOTS = 2 ** 26;

const names = z.array(z.string());
const meaning = { levels: names.optional(), origin: z.literal('date').optional(), sources: names.optional() };

const inputField = z
  .object({
    name: z.string(),
    type: z.enum(dataTypes),
    spelling: spellingSchema.optional(),
    whole: z.boolean().optional(),
    levels: names.optional(),
    extent: z.object({ min: z.number(), max: z.number() }).optional(),
    leastSize: z.number().optional(),
    size: z.int().nonnegative().max(MAX_INPUT_SLOTS).optional(),
    attributes: z
      .object({ ...meaning, slots: z.array(z.object({ name: z.string(), ...meaning })).optional() })
      .optional(),
  })
  .refine(({ size, attributes }) => !attributes?.slots || attributes.slots.length === size);

const stages = z.array(
  z.object({ kind: z.string(), id: z.string(), params: z.record(z.string(), z.unknown()), state: z.unknown() }),
);

const isRising = (values: Float64Array): boolean =>
  values.every((value, at) => Number.isFinite(value) && (at === 0 || value >= values[at - 1]));

const ranges = z.object({
  stages,
  scaleCol: z.string().optional(),
  scores: z.instanceof(Float64Array).refine((scores) => scores.length >= 2 && isRising(scores)),
  rows: z.int().min(2),
  min: z.number().optional(),
  max: z.number().optional(),
});

export const modelDataSchema: z.ZodType<ModelData> = z.object({
  inputs: z.array(inputField),
  target: inputField.optional(),
  stages,
  ranges: ranges.optional(),
  output: z
    .object({
      task: z.enum(['binary', 'multiclass', 'regression']),
      labelCol: z.string(),
      predictionCol: z.string(),
      probabilityCol: z.string().optional(),
      rawPredictionCol: z.string().optional(),
      classes: names.optional(),
      classType: z.enum(dataTypes).optional(),
      threshold: z.number().optional(),
    })
    .optional(),
  provenance: z.object({
    version: z.string(),
    seed: z.number().optional(),
    rows: z.number().optional(),
    source: z.string().optional(),
    dataHash: z.string().optional(),
    tableVersion: z.string().optional(),
    sparkVersion: z.string().optional(),
  }),
  baseline: z.unknown().optional(),
  training: z.unknown().optional(),
});

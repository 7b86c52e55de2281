import * as z from 'zod';
import { dataTypes, type Attributes, type DataType, type Field } from '../frame/column.js';
import { spellingSchema, type Spelling } from '../spelling/spelling.js';
import type { StageData } from '../stage/contract.js';

/** A column that a model reads, with the rules for reading it from text. */
export interface InputField extends Field {
  readonly spelling?: Spelling;
  /** Set when training saw only whole numbers and no gaps, even if the column may be scored as `double`. */
  readonly whole?: boolean;
  /** A vector's width. */
  readonly size?: number;
  /** The levels or slots that the column carried in training. They stand whatever the scored data carries. */
  readonly attributes?: Omit<Attributes, 'spelling'>;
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

/** A fitted model as plain data: JSON values and typed arrays. It is what a model file holds. */
export interface ModelData {
  /** The columns that scoring needs. */
  readonly inputs: readonly InputField[];
  readonly target?: InputField;
  readonly stages: readonly StageData[];
  /** Absent when the pipeline only prepares features. */
  readonly output?: ModelOutput;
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
    size: z.int().nonnegative().max(MAX_INPUT_SLOTS).optional(),
    attributes: z
      .object({ ...meaning, slots: z.array(z.object({ name: z.string(), ...meaning })).optional() })
      .optional(),
  })
  .refine(({ size, attributes }) => !attributes?.slots || attributes.slots.length === size);

export const modelDataSchema: z.ZodType<ModelData> = z.object({
  inputs: z.array(inputField),
  target: inputField.optional(),
  stages: z.array(
    z.object({ kind: z.string(), id: z.string(), params: z.record(z.string(), z.unknown()), state: z.unknown() }),
  ),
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

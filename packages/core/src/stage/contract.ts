import type * as z from 'zod';
import type { Row } from '../frame/cells.js';
import type { Field, VectorColumn } from '../frame/column.js';
import type { Frame } from '../frame/frame.js';
import type { Notice } from '../notices.js';
import type { Input, InputFields, Inputs, Outputs, Ports } from './ports.js';

export interface Progress {
  /** What is being done, in a few words. */
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

/** What every long job takes. */
export interface FitOptions {
  /** The same seed gives the same model on any number of threads. Default 0. */
  readonly seed?: number;
  /** Default: every core, or as many as a container's CPU quota allows. */
  readonly threads?: number;
  /** Stops the job, which then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Hears which step is running, and how far it is. */
  readonly onProgress?: (progress: Progress) => void;
  /** Hears of whatever was dropped, skipped or guessed. */
  readonly onNotice?: (notice: Notice) => void;
}

export interface FitContext {
  readonly seed: number;
  /** The most threads to use, or `undefined` for every core. */
  readonly threads: number | undefined;
  readonly signal: AbortSignal | undefined;
  progress(done: number, total: number): void;
  warn(notice: Notice): void;
}

export interface TransformContext {
  readonly rows: number;
  /**
   * Makes a stage fast on single rows with no second copy of its logic. `transform` allocates its outputs and passes
   * the loop that fills them to `fill`. On a batch the loop runs once, at once. The row scorer calls `transform` once,
   * on one-row columns, and then only rewrites those columns and runs the loop again.
   *
   * So outside the loop, look at no value, validity bit or dictionary entry (lengths, and whether `validity` is
   * `null`, do not change); and inside it, write every output cell. An output may share an input's arrays. A stage
   * that only shares calls `fill()` with no loop. A stage that never calls `fill` is just as right, but slower by row.
   */
  fill(loop?: () => void): void;
  /** Drops a row because of its value in `input`. */
  skip(row: number, input: Input): void;
  /** Counts values of `input` that training did not see. */
  unseen(input: Input, count?: number): void;
  /** Counts a value of `input` that is far outside those of training. */
  outOfRange?(input: Input): void;
  /** Counts a value of `input` that could not be read, and is taken as missing. */
  unparsed?(input: Input): void;
  /** Stops with a `bad-value` error that names the row and column. `problem` continues "Row 3 of "city" …". */
  fail(row: number, input: Input, problem: string): never;
}

/** The columns through which a stage makes a prediction. */
export interface PredictionColumns {
  readonly task: 'regression' | 'classification';
  /** The column that the prediction is compared with: a number, or a class index. */
  readonly labelCol: string;
  readonly predictionCol: string;
  readonly probabilityCol?: string;
  readonly rawPredictionCol?: string;
  /** For two classes, the second is predicted when its probability is above this. */
  readonly threshold?: number;
}

/** For each of a learner's outputs and each row, `base` plus the row's values sum to the raw output. */
export interface Contributions {
  /**
   * `value` is a regressor's prediction, and `log` its logarithm; `logOdds` goes through a sigmoid or softmax;
   * `probability` is one already.
   */
  readonly scale: 'value' | 'log' | 'logOdds' | 'probability';
  /** One output for regression and for two classes (that of the second class); otherwise one per class. */
  readonly outputs: readonly { readonly base: number; readonly values: VectorColumn }[];
}

/** A form of a stage's state that takes fewer bytes in a model file. */
export interface StatePacking<S> {
  /** JSON values and typed arrays, or `undefined` to save this state as it is. */
  pack(state: S): object | undefined;
  /** Gives back exactly what was packed. The file may be damaged, so it may throw, and its result is checked. */
  unpack(packed: unknown): S;
}

/** Everything about a kind of stage. `P` is its params with the defaults filled in, and `S` what `fit` learns. */
export interface StageDefinition<
  Schema extends z.ZodType = z.ZodType,
  S = unknown,
  R extends Ports = Ports,
  W extends Ports = Ports,
  L extends Ports = Ports,
  P = z.output<Schema>,
> {
  /** Its name in model files and pipeline files. Where Spark has the stage, Spark's name. */
  readonly kind: string;
  /** One sentence, for the reference. */
  readonly summary: string;
  readonly params: Schema;
  /** JSON values and typed arrays only. Absent, with `fit`, when the stage learns nothing. */
  readonly state?: z.ZodType<S>;
  /** For a stage whose state is large. */
  readonly packing?: StatePacking<NoInfer<S>>;
  reads(params: P): R;
  /** Labels and weights: columns that only training may read. */
  fitReads?(params: P): L;
  writes(params: P, inputs: InputFields<R>): W;
  /** For a stage whose outputs' names depend on its inputs' types: the params with that choice written out. */
  settle?(params: P, inputs: InputFields<R>): NoInfer<P>;
  fit?(inputs: Inputs<R> & Inputs<L>, params: P, context: FitContext): NoInfer<S> | Promise<NoInfer<S>>;
  /** A row's outputs must depend on that row alone. */
  transform(inputs: Inputs<R>, state: NoInfer<S>, params: P, context: TransformContext): Outputs<NoInfer<W>>;
  /** Takes the place of `transform` on the rows that the stage was fitted on, to encode them out of fold. */
  transformTraining?(
    inputs: Inputs<R> & Inputs<L>,
    state: NoInfer<S>,
    params: P,
    context: TransformContext & FitContext,
  ): Outputs<NoInfer<W>>;
  /** Changes the rows that later stages are fitted on. Validation and scoring never pass through it. */
  resample?(frame: Frame, params: P, context: FitContext): Frame;
  /**
   * For a stage that writes one column for each that it reads: the same stage for only the pairs at `kept`. It lets
   * scoring do without a label that is one of several inputs, and traces each output to its own input.
   */
  narrow?(params: P, state: NoInfer<S>, kept: readonly number[]): { params: NoInfer<P>; state: NoInfer<S> };
  /** Set by a stage that predicts. The last such stage gives the model's prediction. */
  predicts?(params: P, state: NoInfer<S>): PredictionColumns;
  /** What the stage learned, as a small table for people. */
  learned?(state: NoInfer<S>, params: P): readonly Row[];
  /** For a learner: how much each slot of its features matters, by gain or by standardised coefficient. Sums to 1. */
  importances?(state: NoInfer<S>, params: P): Float64Array;
  /** For a learner: how each slot of its features moves its raw output, for each row. */
  contributions?(inputs: Inputs<R>, state: NoInfer<S>, params: P): Contributions;
}

export type Params = Readonly<Record<string, unknown>>;

/** One step of a pipeline. `Given` is the type of the params that its kind takes. */
export interface Stage<Given = Params> {
  readonly definition: StageDefinition;
  readonly id?: string;
  /** The params as they were given, without defaults. */
  readonly given: Given;
  /** The params with the defaults filled in. */
  readonly params: Params;
  /** Present on a stage that is already fitted. A pipeline uses it as it is. */
  readonly fitted?: { readonly state: unknown };
  /** For a stage that was chosen from column names alone: the stage to fit in its place, once their types are known. */
  readonly resolve?: (schema: readonly Field[]) => Stage<unknown>;
}

/** What `defineStage` returns: call it with params to get a stage, or pass it where a model is loaded. */
export interface StageFactory<Given, Filled = unknown, State = unknown> extends StageKind {
  (params: Given, options?: { readonly id?: string }): Stage<Given>;
  /** Never set. It gives the compiler the params with their defaults filled in, and what `fit` learns. */
  readonly types?: { readonly params: Filled; readonly state: State };
}

/** A kind of stage, as loading needs it. */
export interface StageKind {
  readonly definition: StageDefinition;
}

/** A stage as plain data. With `state` it is fitted. */
export interface StageData {
  readonly kind: string;
  readonly id: string;
  readonly params: Params;
  readonly state?: unknown;
}

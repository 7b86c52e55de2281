import { AutopipeError } from '../errors.js';
import { Frame } from '../frame/frame.js';
import type { Notice } from '../notices.js';
import { stagesFor, writableColumns } from '../pipeline/dataflow.js';
import { flowNotices, runStages, type Flow } from '../pipeline/run.js';
import { toFrame } from '../rows/to-frame.js';
import { matchFields } from '../spelling/conform.js';
import type { PredictionColumns, StageData, StageKind } from '../stage/contract.js';
import { stageFromData, stageToData, type FittedStage } from '../stage/define.js';
import { writtenNames } from '../stage/wiring.js';
import { decodeModel, encodeModel } from './codec.js';
import type { InputField, ModelData, ModelOutput, PredictionRanges } from './data.js';
import { readInputs } from './inputs.js';
import { intervalData, intervalFor, scalesIn } from './intervals.js';
import { packStates, unpackStates } from './packed-states.js';
import { appendColumns, predictionData, realign } from './predictions.js';
import {
  createScorer,
  type PredictedValue,
  type Prediction,
  type PredictOptions,
  type Scorer,
  type ScorerOptions,
} from './scorer.js';

/** How a table is scored. */
export interface ScoreOptions extends PredictOptions {
  /** Hears of every gap, unseen category, unparsed or far-out value and skipped row, counted by column. */
  readonly onNotice?: (notice: Notice) => void;
  /** When the frame is one batch of a longer table: how many rows came before it, for error messages. */
  readonly firstRow?: number;
}

export const predictionColumns = (output: Pick<PredictionColumns, 'predictionCol' | 'probabilityCol'>): string[] =>
  output.probabilityCol === undefined ? [output.predictionCol] : [output.predictionCol, output.probabilityCol];

// Set inside the class, which alone can reach its private parts. They are not part of its public face.
export let stagesOf: (model: Model) => readonly FittedStage[];
export let rangeStagesOf: (model: Model) => readonly FittedStage[];
export let modelOf: (data: ModelData, stages: readonly FittedStage[], rangeStages?: readonly FittedStage[]) => Model;

/**
 * A fitted pipeline: a thin object around `data`, which is plain and can be saved or sent to a thread. `Input` is the
 * type of a row to score, and `Value` that of its prediction.
 */
export class Model<Input extends object = object, Value extends PredictedValue = PredictedValue> {
  /** All that the model is, as JSON values and typed arrays. */
  readonly data: ModelData;
  readonly #stages: readonly FittedStage[];
  readonly #rangeStages: readonly FittedStage[];
  #predictionPath: readonly FittedStage[] | undefined;
  #rangePath: readonly FittedStage[] | undefined;
  #scorer: Scorer | undefined;
  /** Training measures, saves and records a model, which need encode it only once. */
  #bytes: WeakRef<Uint8Array> | undefined;

  static {
    stagesOf = (model) => model.#stages;
    rangeStagesOf = (model) => model.#rangeStages;
    modelOf = (data, stages, rangeStages = []) => new Model(data, stages, rangeStages);
  }

  private constructor(data: ModelData, stages: readonly FittedStage[], rangeStages: readonly FittedStage[]) {
    this.data = data;
    this.#rangeStages = rangeStages;
    this.#stages = stages;
  }

  /** `kinds` must hold every kind of stage that the model uses. */
  static fromData(data: ModelData, kinds: readonly StageKind[]): Model {
    const open = (stage: StageData): FittedStage =>
      stageFromData({ ...stage, state: stage.state ?? null }, kinds) as FittedStage;
    const stages = data.stages.map(open);
    const written = new Set(stages.flatMap(writtenNames));
    if (data.output && !predictionColumns(data.output).every((name) => written.has(name))) {
      throw new AutopipeError('damaged-model', 'The model is damaged: none of its stages writes its prediction.');
    }
    return new Model(data, stages, data.ranges?.stages.map(open) ?? []);
  }

  /** Opens the contents of a model file. */
  static fromBytes(bytes: Uint8Array, kinds: readonly StageKind[]): Model {
    return Model.fromData(unpackStates(decodeModel(bytes), kinds), kinds);
  }

  /** The contents of a model file. */
  toBytes(): Uint8Array {
    const bytes = this.#bytes?.deref() ?? encodeModel(packStates(this.data, [...this.#stages, ...this.#rangeStages]));
    this.#bytes = new WeakRef(bytes);
    return bytes.slice();
  }

  /** The columns that scoring needs. */
  get inputs(): readonly InputField[] {
    return this.data.inputs;
  }

  /** The column that the model predicts. */
  get target(): InputField | undefined {
    return this.data.target;
  }

  /** Absent when the pipeline only prepares features. */
  get output(): ModelOutput | undefined {
    return this.data.output;
  }

  /**
   * Spark's `transform`: the frame with every stage's columns added, less the rows that a stage skips. Columns that
   * stem from the target are added only if the target is there.
   */
  transform(frame: Frame, options: Omit<ScoreOptions, 'interval'> = {}): Frame {
    const { inputs, target } = this.data;
    const all = target && !inputs.some(({ name }) => name === target.name) ? [...inputs, target] : inputs;
    const matches = matchFields(all, frame.names);
    const fields = all.filter((_, at) => at < inputs.length || matches[at] !== undefined);
    const names = new Set(fields.map((field) => field.name));
    const others = frame.names.filter((name) => !names.has(name));
    const { stages, inputs: read } = stagesFor(this.#stages, writableColumns(this.#stages, [...names, ...others]));
    const extra = frame.select(...others.filter((name) => read.has(name)));
    const flow = this.#run(stages, frame, fields, options, extra);
    const added = flow.frame.data.slice(fields.length + extra.names.length);
    return this.#append(flow.origins ? frame.take(flow.origins) : frame, added, options);
  }

  /**
   * The table with `prediction` and a `probability_CLASS` for each class: one row out for each row in. A row that a
   * stage skips gets nulls. The table is a frame or an array of objects.
   */
  score(table: Frame | readonly Input[], options: ScoreOptions = {}): Frame {
    const output = this.#output();
    const { inputs, ranges } = this.data;
    const interval = options.interval === undefined ? undefined : intervalFor(this.data, options.interval);
    const frame = toFrame(table, { fields: inputs });
    const flow = this.#run(this.#path(interval !== undefined), frame, inputs, options);
    const bounds = interval ? intervalData(flow.frame, output, scalesIn(flow.frame, ranges), interval) : [];
    const added = [...predictionData(flow.frame, output), ...bounds];
    return this.#append(frame, realign(added, flow, frame.numRows), options);
  }

  /**
   * Scores one row, given as an object with a value (or `null`) for each input column. The result's `notices` list any
   * value that training never saw, or that is far out of range.
   *
   * @example
   * ```ts
   * import { readTable, train } from '@autopipe/sdk';
   *
   * const { model } = await train(await readTable('rides.csv'), { target: 'price', model: 'linear' });
   * console.log(model.predict({ city: 'FR', distanceKm: 7.5, hour: 9 }, { interval: 0.9 }));
   * ```
   */
  predict(row: Input, options?: PredictOptions): Prediction<Value> {
    return (this.#scorer ??= this.scorer() as Scorer).predict(row, options) as Prediction<Value>;
  }

  /** A row scorer with its own options and its own counts of gaps and unseen values. */
  scorer(options: ScorerOptions = {}): Scorer<Input, Value> {
    const model = { data: this.data, output: this.#output(), stages: (withRange: boolean) => this.#path(withRange) };
    return createScorer(model, options) as Scorer<Input, Value>;
  }

  #output(): ModelOutput {
    const { output } = this.data;
    if (output) return output;
    const message = 'This model only prepares features, so it cannot predict. Use `transform`, or add a learner.';
    throw new AutopipeError('no-prediction', message);
  }

  /** Only the stages that the prediction depends on, and with a range those that its scale does. */
  #path(withRange: boolean): readonly FittedStage[] {
    const wanted = predictionColumns(this.#output());
    const scaleCol = withRange ? this.data.ranges?.scaleCol : undefined;
    if (scaleCol === undefined) return (this.#predictionPath ??= stagesFor(this.#stages, wanted).stages);
    return (this.#rangePath ??= stagesFor([...this.#stages, ...this.#rangeStages], [...wanted, scaleCol]).stages);
  }

  #run(
    stages: readonly FittedStage[],
    frame: Frame,
    fields: readonly InputField[],
    options: ScoreOptions,
    extra?: Frame,
  ): Flow {
    const inputs = readInputs(frame, fields, options.firstRow);
    const all = extra ? new Frame([...inputs.frame.data, ...extra.data], frame.numRows) : inputs.frame;
    const flow = runStages(stages, all, options.firstRow);
    if (options.onNotice) for (const notice of [...inputs.notices(), ...flowNotices(flow)]) options.onNotice(notice);
    return flow;
  }

  #append(frame: Frame, added: Frame['data'], options: ScoreOptions): Frame {
    const result = appendColumns(frame, added);
    for (const notice of result.notices) options.onNotice?.(notice);
    return result.frame;
  }
}

/** The same model with its provenance, drift baseline, training record or what it knows of its inputs changed. */
export const annotateModel = (
  model: Model,
  changes: Partial<Pick<ModelData, 'provenance' | 'baseline' | 'training' | 'inputs'>>,
): Model => modelOf({ ...model.data, ...changes }, stagesOf(model), rangeStagesOf(model));

/** The same model, able to give ranges. `stages` may read its inputs, its prediction and any of its stages' columns. */
export function withRanges(
  model: Model,
  { stages = [], ...calibration }: Omit<PredictionRanges, 'stages'> & { readonly stages?: readonly FittedStage[] },
): Model {
  const ranges = { ...calibration, stages: stages.map(stageToData) };
  return modelOf({ ...model.data, ranges }, stagesOf(model), stages);
}

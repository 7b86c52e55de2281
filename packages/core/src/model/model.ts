import { AutopipeError } from '../errors.js';
import { Frame } from '../frame/frame.js';
import type { Notice } from '../notices.js';
import { stagesFor, writableColumns } from '../pipeline/dataflow.js';
import { flowNotices, runStages, type Flow } from '../pipeline/run.js';
import { matchFields } from '../spelling/conform.js';
import type { PredictionColumns, StageKind } from '../stage/contract.js';
import { stageFromData, type FittedStage } from '../stage/define.js';
import { decodeModel, encodeModel } from './codec.js';
import type { InputField, ModelData, ModelOutput } from './data.js';
import { readInputs } from './inputs.js';
import { appendColumns, predictionData, realign } from './predictions.js';
import { createScorer, type Prediction, type Scorer, type ScorerOptions } from './scorer.js';

export interface ScoreOptions {
  /** Hears of every gap, unseen category, unparsed value and skipped row, counted by column. */
  readonly onNotice?: (notice: Notice) => void;
  /** When the frame is one batch of a longer table: how many rows came before it, for error messages. */
  readonly firstRow?: number;
}

export const predictionColumns = (output: Pick<PredictionColumns, 'predictionCol' | 'probabilityCol'>): string[] =>
  output.probabilityCol === undefined ? [output.predictionCol] : [output.predictionCol, output.probabilityCol];

// Set inside the class, which alone can reach its private parts. They are not part of its public face.
export let stagesOf: (model: Model) => readonly FittedStage[];
export let modelOf: (data: ModelData, stages: readonly FittedStage[]) => Model;

/** A fitted pipeline: a thin object around `data`, which is plain and can be saved or sent to a thread. */
export class Model {
  readonly data: ModelData;
  readonly #stages: readonly FittedStage[];
  #scoringStages: readonly FittedStage[] | undefined;
  #scorer: Scorer | undefined;

  static {
    stagesOf = (model) => model.#stages;
    modelOf = (data, stages) => new Model(data, stages);
  }

  private constructor(data: ModelData, stages: readonly FittedStage[]) {
    this.data = data;
    this.#stages = stages;
  }

  /** `kinds` must hold every kind of stage that the model uses. */
  static fromData(data: ModelData, kinds: readonly StageKind[]): Model {
    const stages = data.stages.map((stage) => stageFromData({ ...stage, state: stage.state ?? null }, kinds));
    return new Model(data, stages as FittedStage[]);
  }

  /** Opens the contents of a model file. */
  static fromBytes(bytes: Uint8Array, kinds: readonly StageKind[]): Model {
    return Model.fromData(decodeModel(bytes), kinds);
  }

  /** The contents of a model file. */
  toBytes(): Uint8Array {
    return encodeModel(this.data);
  }

  /** The columns that scoring needs. */
  get inputs(): readonly InputField[] {
    return this.data.inputs;
  }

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
  transform(frame: Frame, options: ScoreOptions = {}): Frame {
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
   * The frame with `prediction` and a `probability_CLASS` for each class: one row out for each row in. A row that a
   * stage skips gets nulls.
   */
  score(frame: Frame, options: ScoreOptions = {}): Frame {
    const { output, stages } = this.#scoring();
    const flow = this.#run(stages, frame, this.data.inputs, options);
    return this.#append(frame, realign(predictionData(flow.frame, output), flow, frame.numRows), options);
  }

  /** Scores one row, given as an object with a value (or `null`) for each input column. */
  predict(row: object): Prediction {
    return (this.#scorer ??= this.scorer()).predict(row);
  }

  /** A row scorer with its own options and its own counts of gaps and unseen values. */
  scorer(options: ScorerOptions = {}): Scorer {
    const { output, stages } = this.#scoring();
    return createScorer(stages, this.data.inputs, output, options);
  }

  #scoring(): { output: ModelOutput; stages: readonly FittedStage[] } {
    const { output } = this.data;
    if (!output) {
      const message = 'This model only prepares features, so it cannot predict. Use `transform`, or add a learner.';
      throw new AutopipeError('no-prediction', message);
    }
    return { output, stages: (this.#scoringStages ??= stagesFor(this.#stages, predictionColumns(output)).stages) };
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

/** The same model with its provenance, drift baseline or training record changed. */
export const annotateModel = (
  model: Model,
  changes: Partial<Pick<ModelData, 'provenance' | 'baseline' | 'training'>>,
): Model => modelOf({ ...model.data, ...changes }, stagesOf(model));

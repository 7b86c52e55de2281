import { AutopipeError, quote } from '../errors.js';
import type { Field } from '../frame/column.js';
import type { Frame } from '../frame/frame.js';
import { assembleModel, describeInputs } from '../model/assemble.js';
import { Model, stagesOf } from '../model/model.js';
import { freeName } from '../names.js';
import type { Notice } from '../notices.js';
import type { FitOptions, Stage, StageData, StageKind } from '../stage/contract.js';
import { stageFromData, stageToData, type PlacedStage } from '../stage/define.js';
import { dryRun, foldSchema } from '../stage/wiring.js';
import { stagesFor } from './dataflow.js';
import { fitStages } from './fit.js';
import { flowNotices, startFlow } from './run.js';

/** A stage, a nested pipeline, or a fitted model, whose stages are used as they are. */
export type PipelinePart = Stage<unknown> | Pipeline | Model;

export interface PipelineOptions {
  /** The column to be predicted, which scoring then does without. A pipeline with a learner finds it by itself. */
  readonly target?: string;
}

/** A pipeline as plain data. */
export interface PipelineData extends PipelineOptions {
  readonly stages: readonly StageData[];
}

/** Each stage under its own id, or else one made from its kind. */
export function placeStages(stages: readonly Stage<unknown>[]): PlacedStage[] {
  const taken = new Set<string>();
  for (const { id, fitted } of stages) {
    if (id === undefined || fitted) continue;
    if (taken.has(id)) throw new AutopipeError('bad-param', `Two stages have the id ${quote(id)}.`, { stage: id });
    taken.add(id);
  }
  return stages.map((stage) => {
    if (stage.id !== undefined && !stage.fitted) return { ...stage, id: stage.id };
    const id = freeName(stage.id ?? stage.definition.kind, (name) => taken.has(name));
    taken.add(id);
    return { ...stage, id };
  });
}

const stagesIn = (part: PipelinePart): readonly Stage<unknown>[] =>
  part instanceof Pipeline ? part.stages : part instanceof Model ? stagesOf(part) : [part];

/** A nested part's target stands, unless it is that of a learner whose prediction only feeds a later one. */
function inheritedTarget(parts: readonly PipelinePart[]): string | undefined {
  const predicts = parts.map((part) => stagesIn(part).some((stage) => stage.definition.predicts !== undefined));
  const head = predicts.lastIndexOf(true);
  const targets = parts.map((part, at) => {
    if (predicts[at] && at !== head) return undefined;
    return part instanceof Pipeline ? part.target : part instanceof Model ? part.target?.name : undefined;
  });
  return targets.findLast((target) => target !== undefined);
}

/** A warning if the label can be worked out from the model's own inputs. */
function leakNotices(model: Model): Notice[] {
  const sources = model.output ? [...stagesFor(stagesOf(model), [model.output.labelCol]).inputs] : [];
  if (sources.length === 0 || !sources.every((name) => model.inputs.some((field) => field.name === name))) return [];
  const message = `The label comes from ${sources.map(quote).join(' and ')}, which the features use too. Scores will be too good, and new rows will need the answer. Take it out of the features.`;
  return [{ code: 'leak', column: sources[0], message }];
}

/** Stages in order, not yet fitted. */
export class Pipeline {
  /** The stages as they were given, with nested pipelines opened out. */
  readonly stages: readonly Stage<unknown>[];
  /** The column to be predicted, if it was named. */
  readonly target: string | undefined;
  readonly #placed: readonly PlacedStage[];

  constructor(parts: readonly PipelinePart[], options: PipelineOptions = {}) {
    this.stages = parts.flatMap(stagesIn);
    this.target = options.target ?? inheritedTarget(parts);
    this.#placed = placeStages(this.stages);
  }

  /** Checks plain data against `kinds`, and gives the pipeline that it describes. */
  static fromData(data: PipelineData, kinds: readonly StageKind[]): Pipeline {
    const stages = data.stages.map((stage) => stageFromData(stage, kinds));
    return new Pipeline(stages, { target: data.target });
  }

  /** The pipeline as plain data, which `Pipeline.fromData` takes. */
  get data(): PipelineData {
    return { stages: this.#placed.map(stageToData), target: this.target };
  }

  /** The columns that the pipeline would give for this input. It fails as `fit` would, without reading a row. */
  transformSchema(schema: readonly Field[]): Field[] {
    return foldSchema(this.#placed, schema);
  }

  /** Fits each stage in turn on the frame, and gives the model. */
  async fit(frame: Frame, options: FitOptions = {}): Promise<Model> {
    const { stages, flow } = await fitStages(dryRun(this.#placed, frame.schema).stages, startFlow(frame), options);
    for (const notice of flowNotices(flow)) options.onNotice?.(notice);
    const provenance = { seed: options.seed ?? 0, rows: frame.numRows };
    const model = assembleModel({ stages, fields: describeInputs(frame), target: this.target, provenance });
    for (const notice of leakNotices(model)) options.onNotice?.(notice);
    return model;
  }
}

/**
 * Stages in order, ready to be fitted.
 *
 * @example
 * ```ts
 * import { linearRegression, pipeline, readTable, vectorAssembler } from '@autopipe/sdk';
 *
 * const model = await pipeline([
 *   vectorAssembler({ inputCols: ['distanceKm', 'hour'], outputCol: 'features' }),
 *   linearRegression({ labelCol: 'price' }),
 * ]).fit(await readTable('rides.csv'));
 * console.log(model.predict({ distanceKm: 7.5, hour: 9 }));
 * ```
 */
export const pipeline = (parts: readonly PipelinePart[], options?: PipelineOptions): Pipeline =>
  new Pipeline(parts, options);

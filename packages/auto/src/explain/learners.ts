import { AutopipeError, type Model, type ModelOutput } from '@autopipe/core';
import {
  predictionColumns,
  readPorts,
  stagesFor,
  stagesOf,
  writtenNames,
  type FittedStage,
} from '@autopipe/core/internal';
import type { BlendParams } from '../stages/blend.js';

/** The stages behind a model's prediction. */
export interface Predictors {
  readonly output: ModelOutput;
  readonly stages: readonly FittedStage[];
  /** The last stage that predicts. */
  readonly head: FittedStage;
  /** Set when that stage is a blend: its params, and each member's learners. */
  readonly blend?: { readonly params: BlendParams; readonly members: readonly (readonly FittedStage[])[] };
}

export function predictorsOf(model: Model): Predictors {
  const { output } = model;
  if (!output) {
    throw new AutopipeError('no-prediction', 'This model only prepares features, so it has no prediction to explain.');
  }
  const { stages } = stagesFor(stagesOf(model), predictionColumns(output));
  const head = stages[stages.length - 1];
  if (head.definition.kind !== 'Blend') return { output, stages, head };
  const params = head.params as BlendParams;
  const writers = (name: string): FittedStage[] => stages.filter((stage) => writtenNames(stage).includes(name));
  return {
    output,
    stages,
    head,
    blend: { params, members: params.members.map(({ inputCols }) => inputCols.flatMap(writers)) },
  };
}

/** The vector that a stage reads, whatever its param is called. */
export const featuresName = (stage: FittedStage): string | undefined =>
  readPorts(stage).find(({ types }) => types[0] === 'vector')?.name;

import type { Frame, Model, Params, Row } from '@autopipe/core';
import { readPorts, stagesOf, writtenNames, type FittedStage } from '@autopipe/core/internal';
import type { Effect, Segment } from '../effects/types.js';
import { trainingRecord } from '../report/record.js';
import { emptyResult, learnerImportances, type Importance } from './importances.js';
import { featuresName } from './learners.js';

export interface StageExplanation {
  readonly id: string;
  readonly kind: string;
  readonly summary: string;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly params: Params;
  /** What it learned, as a small table. */
  readonly learned: readonly Row[];
}

export interface Explanation {
  readonly stages: readonly StageExplanation[];
  /** Which way the leading columns move the prediction. Only `train` records it. */
  readonly effects?: readonly Effect[];
  /** The groups of held-out rows on which the model is worst. Only `train` records them. */
  readonly segments?: readonly Segment[];
  /** By original column, the largest first. */
  readonly importances: {
    /** The rise in loss on the held-out rows when the column is shuffled. Only `train` records it. */
    readonly permutation?: readonly Importance[];
    /** The share of the trees' gain. */
    readonly gain?: readonly Importance[];
    /** The share of the linear models' absolute standardised coefficients. */
    readonly coefficients?: readonly Importance[];
  };
}

/** A stage's table with its slots and classes by name. */
function namedRows(stage: FittedStage, model: Model, empty?: Frame): readonly Row[] {
  const rows = stage.definition.learned?.(stage.fitted.state, stage.params) ?? [];
  const name = featuresName(stage);
  const slots = name !== undefined && empty?.has(name) ? empty.column(name).attributes?.slots : undefined;
  return rows.map((row) => ({
    ...row,
    ...(typeof row.slot === 'number' && slots && { slot: slots.at(row.slot)?.name ?? row.slot }),
    ...(typeof row.class === 'number' && model.output?.classes && { class: model.output.classes[row.class] }),
  }));
}

/**
 * A model's stages with what each learned, and how much each original column matters.
 *
 * @example
 * ```ts
 * import { explain, readTable, train } from '@autopipe/sdk';
 *
 * const { model } = await train(await readTable('loans.csv'), { target: 'Approved', model: 'linear' });
 * console.log(explain(model).importances.permutation);
 * ```
 */
export function explain(model: Model): Explanation {
  const empty = model.output && emptyResult(model);
  const stages = stagesOf(model).map((stage) => ({
    id: stage.id,
    kind: stage.definition.kind,
    summary: stage.definition.summary,
    reads: readPorts(stage).map((port) => port.name),
    writes: writtenNames(stage),
    params: stage.params,
    learned: namedRows(stage, model, empty),
  }));
  const { importances: permutation, effects, segments } = trainingRecord(model) ?? {};
  return {
    stages,
    ...(effects && { effects }),
    ...(segments && { segments }),
    importances: { ...(permutation?.length ? { permutation } : {}), ...(empty && learnerImportances(model, empty)) },
  };
}

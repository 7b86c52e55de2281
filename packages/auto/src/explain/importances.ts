// How much the learners themselves say that each original column matters.
import type { Frame, Model } from '@autopipe/core';
import { blankFrame, runStages, type FittedStage } from '@autopipe/core/internal';
import { slotOwners } from './by-column.js';
import { featuresName, predictorsOf } from './learners.js';

export interface Importance {
  readonly column: string;
  readonly importance: number;
  /** For permutation importance: the standard deviation over the repeats. */
  readonly deviation?: number;
}

interface WeightedLearner {
  readonly stage: FittedStage;
  readonly weight: number;
}

/** Every column that leads to the prediction, with no rows. */
export const emptyResult = (model: Model): Frame =>
  runStages(predictorsOf(model).stages, blankFrame(model.inputs, 0)).frame;

function learnersOf(model: Model): WeightedLearner[] {
  const { head, blend } = predictorsOf(model);
  if (!blend) return [{ stage: head, weight: 1 }];
  return blend.members.flatMap((stages, at) =>
    stages.map((stage) => ({ stage, weight: blend.params.members[at].weight })),
  );
}

/** A learner's importances by input column. Absent if it has none. */
function byColumn(stage: FittedStage, model: Model, empty: Frame): Float64Array | undefined {
  const name = featuresName(stage);
  const bySlot = stage.definition.importances?.(stage.fitted.state, stage.params);
  if (name === undefined || !bySlot) return undefined;
  const columns = model.inputs.map((field) => field.name);
  const ownersOf = slotOwners(name, { stages: predictorsOf(model).stages, frame: empty, columns });
  const sums = new Float64Array(columns.length);
  bySlot.forEach((share, slot) => {
    const owners = share === 0 ? [] : ownersOf(slot);
    for (const owner of owners) sums[owner] += share / owners.length;
  });
  return sums;
}

function shares(learners: readonly WeightedLearner[], model: Model, empty: Frame): Importance[] {
  const sums = new Float64Array(model.inputs.length);
  for (const { stage, weight } of learners) {
    byColumn(stage, model, empty)?.forEach((share, at) => (sums[at] += Math.abs(weight) * share));
  }
  const total = sums.reduce((sum, value) => sum + value, 0) || 1;
  return model.inputs
    .map(({ name }, at) => ({ column: name, importance: sums[at] / total }))
    .sort((a, b) => b.importance - a.importance);
}

export function learnerImportances(model: Model, empty: Frame): { gain?: Importance[]; coefficients?: Importance[] } {
  const learners = learnersOf(model).filter(({ stage }) => stage.definition.importances !== undefined);
  const linear = learners.filter(({ stage }) => 'elasticNetParam' in stage.params);
  const trees = learners.filter((learner) => !linear.includes(learner));
  return {
    ...(trees.length > 0 && { gain: shares(trees, model, empty) }),
    ...(linear.length > 0 && { coefficients: shares(linear, model, empty) }),
  };
}

/** For each input column, whether the prediction may depend on it. A learner that does not say may use any. */
export function columnsInUse(model: Model): boolean[] {
  const empty = emptyResult(model);
  const all = learnersOf(model).map(({ stage }) => byColumn(stage, model, empty));
  const { blend } = predictorsOf(model);
  const blendsAnInput = blend?.members.some((stages, at) => stages.length < blend.params.members[at].inputCols.length);
  const isUnknown = blendsAnInput === true || all.some((sums) => !sums?.some((share) => share > 0));
  return model.inputs.map((_, at) => isUnknown || all.some((sums) => sums?.[at] !== 0));
}

// The user's own stages, which run before the automatic search and become the first stages of the model.
import { Frame, type Model, type Stage } from '@autopipe/core';
import {
  assembleModel,
  describeInputs,
  dryRun,
  fitStages,
  freeName,
  labelPorts,
  placeStages,
  quote,
  readPorts,
  runStages,
  stagesOf,
  startFlow,
  type FittedStage,
} from '@autopipe/core/internal';
import { badOption, type Settings } from '../options.js';
import { fitOptions } from '../table.js';

export interface Preparation {
  /** The rows with the columns that the stages add. */
  readonly frame: Frame;
  /** Makes a model of those rows into one that reads the user's own columns. */
  readonly attach: (model: Model) => Model;
}

export const columnsReadBy = (stages: readonly Stage<unknown>[]): string[] =>
  stages.flatMap(readPorts).map(({ name }) => name);

function withStagesFirst(first: readonly FittedStage[], frame: Frame, model: Model): Model {
  const own = stagesOf(model);
  const renamed = first.map((stage) => ({
    ...stage,
    id: freeName(stage.id, (id) => own.some((other) => other.id === id)),
  }));
  const known = [...model.inputs, ...(model.target ? [model.target] : [])];
  const read = columnsReadBy(first);
  // The user's stages were given each column in its own type, which the search may have widened.
  const fields = describeInputs(frame).map((field) =>
    read.includes(field.name) ? field : (known.find(({ name }) => name === field.name) ?? field),
  );
  return assembleModel({
    stages: [...renamed, ...own],
    fields,
    target: model.target?.name,
    provenance: model.data.provenance,
  });
}

/** The search cannot see through a stage, so it could keep neither the weights out nor a column's direction. */
function checkReserved(stage: Stage<unknown>, { weight, monotone }: Settings): void {
  const name = columnsReadBy([stage]).find((read) => read === weight || Object.hasOwn(monotone, read));
  if (name === undefined) return;
  const why = name === weight ? 'weighs the rows, and so cannot lead to a feature' : 'could then not be held monotone';
  throw badOption(
    'prepare',
    `A preparing stage reads ${quote(name)}, which ${why}. Work that column out before training.`,
  );
}

/** Fits the stages on the `training` rows, or on all if none are named, and runs them on all. */
export async function prepareRows(
  frame: Frame,
  training: Int32Array | undefined,
  settings: Settings,
): Promise<Preparation> {
  if (settings.prepare.length === 0) return { frame, attach: (model) => model };
  const { stages } = dryRun(placeStages(settings.prepare), frame.schema);
  for (const stage of stages) {
    checkReserved(stage, settings);
    const readsTarget = [...readPorts(stage), ...labelPorts(stage)].some(({ name }) => name === settings.target);
    if (!readsTarget && !stage.definition.predicts && !stage.definition.resample) continue;
    const problem = `The preparing stage ${quote(stage.id)} ${readsTarget ? 'reads the target' : 'learns or resamples'}, which would let the search see the answers.`;
    throw badOption('prepare', `${problem} Put it in a pipeline, which is fitted anew in each fold.`);
  }
  const fitted = await fitStages(stages, startFlow(training ? frame.take(training) : frame), fitOptions(settings));
  const prepared = runStages(fitted.stages, frame).frame;
  if (prepared.numRows < frame.numRows) {
    throw badOption(
      'prepare',
      'The preparing stages skip rows, which would then get no prediction. Filter the table first, or let them keep invalid values.',
    );
  }
  return {
    frame: new Frame(prepared.data, frame.numRows),
    attach: (model) => withStagesFirst(fitted.stages, frame, model),
  };
}

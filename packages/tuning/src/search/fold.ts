// One fold on its way through a pipeline: each stage is fitted on the training rows, and then applied to both parts.
import { Frame, type Column, type FitOptions, type Notice } from '@autopipe/core';
import {
  applyStage,
  counted,
  fitStage,
  flowNotices,
  inTurns,
  labelPorts,
  mergeNotices,
  passRows,
  trainingRowsAfter,
  readPorts,
  stagesFor,
  startFlow,
  writtenNames,
  yieldToEventLoop,
  type FittedStage,
  type Flow,
  type PlacedStage,
  type Steps,
} from '@autopipe/core/internal';
import { skippingUnseen } from '../evaluation/labelled.js';
import type { Split } from '../folds/splits.js';

export interface Fold {
  /** The stages so far. */
  readonly fitted: readonly FittedStage[];
  readonly train: Flow;
  readonly validation: Flow;
  /** Validation rows that were left out because the training rows lack their class. */
  readonly unseenClass: number;
}

export function startFold(frame: Frame, split: Split): Fold {
  const part = (origins: Int32Array): Flow => ({ frame: frame.take(origins), origins, tallies: [] });
  return { fitted: [], train: part(split.train), validation: part(split.validation), unseenClass: 0 };
}

/** A class that fell wholly among the validation rows would stop the label's indexer, and with it the search. */
function withoutUnseenClasses(stage: FittedStage, flow: Flow, labelCol: string): Flow {
  const stops = stage.definition.kind === 'StringIndexer' && stage.params.handleInvalid === 'error';
  if (!stops || !writtenNames(stage).includes(labelCol)) return flow;
  const { stages, inputs } = stagesFor([stage], [labelCol]);
  const kept = applyStage(skippingUnseen(stages[0]), startFlow(flow.frame.select(...inputs))).origins;
  if (!kept) return flow;
  return { ...flow, frame: flow.frame.take(kept), origins: kept.map((row) => flow.origins?.[row] ?? row) };
}

export interface Step {
  readonly stage: PlacedStage;
  /** Whether a later stage still has to be fitted, and so needs the training rows. */
  readonly feedsTraining: boolean;
  readonly labelCol: string;
  readonly options: FitOptions;
}

function* applyFitted(fold: Fold, fitted: FittedStage, { stage, feedsTraining, labelCol, options }: Step): Steps<Fold> {
  const known = withoutUnseenClasses(fitted, fold.validation, labelCol);
  return {
    fitted: [...fold.fitted, fitted],
    train: feedsTraining ? yield* trainingRowsAfter(stage, fitted, fold.train, options) : fold.train,
    validation: yield* passRows(fitted, known),
    unseenClass: fold.unseenClass + fold.validation.frame.numRows - known.frame.numRows,
  };
}

export async function advance(fold: Fold, step: Step): Promise<Fold> {
  await yieldToEventLoop();
  const fitted = await fitStage(step.stage, fold.train, step.options);
  return inTurns(applyFitted(fold, fitted, step), step.options.signal);
}

/** All that a stage's work depends on. Columns are immutable, so the same objects give the same result. */
function dependencies({ train, validation }: Fold, stage: PlacedStage): (Column | Int32Array | number | undefined)[] {
  const trained = [...readPorts(stage), ...(stage.fitted ? [] : labelPorts(stage))];
  return [
    ...trained.map(({ name }) => (train.frame.has(name) ? train.frame.column(name) : undefined)),
    ...readPorts(stage).map(({ name }) => validation.frame.column(name)),
    train.origins,
    train.frame.numRows,
    validation.origins,
  ];
}

/**
 * An `advance` for a stage that comes after one that the grid changes. When it is given the same columns as last time,
 * the change did not reach it, so its fit and its output columns are used again.
 */
export function reusingAdvance(): typeof advance {
  let last: { given: unknown[]; before: Fold; after: Promise<Fold> } | undefined;
  return async (fold, step) => {
    const given = dependencies(fold, step.stage);
    if (step.stage.definition.resample || !last?.given.every((item, at) => item === given[at])) {
      last = { given, before: fold, after: advance(fold, step) };
      return last.after;
    }
    const { before } = last;
    const after = await last.after;
    const fitted = after.fitted[after.fitted.length - 1];
    const parts = ['train', 'validation'] as const;
    if (parts.some((part) => after[part].frame.numRows !== before[part].frame.numRows))
      return inTurns(applyFitted(fold, fitted, step), step.options.signal);
    const [train, validation] = parts.map((part): Flow => {
      const { frame, origins, tallies } = fold[part];
      const added = after[part].frame.data.slice(before[part].frame.names.length);
      const newTallies = after[part].tallies.slice(before[part].tallies.length);
      return {
        frame: new Frame([...frame.data, ...added], frame.numRows),
        origins,
        tallies: [...tallies, ...newTallies],
      };
    });
    return { ...fold, fitted: [...fold.fitted, fitted], train, validation };
  };
}

/** The validation rows that took no part in a fold's score. */
export interface LeftOut {
  readonly unseenClass: number;
  readonly skipped: readonly Notice[];
}

export const leftOutOf = ({ validation, unseenClass }: Fold): LeftOut => ({
  unseenClass,
  skipped: flowNotices(validation).filter((notice) => notice.code === 'skipped'),
});

export function leftOutNotices(folds: readonly LeftOut[]): Notice[] {
  const skipped = mergeNotices(folds.flatMap((fold) => fold.skipped)).map((notice) => ({
    ...notice,
    code: 'validation-skipped',
    message: `In validation: ${notice.message}`,
  }));
  const count = folds.reduce((sum, fold) => sum + fold.unseenClass, 0);
  const message = `Validation left out ${counted(count, 'row')} of a class that the training rows lacked.`;
  return count === 0 ? skipped : [...skipped, { code: 'unseen-class', count, message }];
}

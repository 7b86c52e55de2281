// The types that let `train` infer a model's input and prediction from the type of its rows.
import type { Task } from '@autopipe/core';
import type { InputOf, PredictionOf } from '@autopipe/core/internal';
import type { TrainOptions } from './options.js';
import type { TrainResult } from './trainer.js';

/** `TrainOptions`, in which every column is one of `Name`. The other parameters are inferred from what is passed. */
export type RowTrainOptions<Name extends string, Target, Dropped, Weight, GivenTask, GivenObjective> = Omit<
  TrainOptions,
  'monotone'
> & {
  readonly target: Target;
  readonly task?: GivenTask;
  readonly objective?: GivenObjective;
  readonly drop?: readonly Dropped[];
  readonly weight?: Weight;
  readonly keep?: readonly Name[];
  readonly time?: Name;
  readonly group?: Name;
  /** Columns with which the prediction may only rise, or only fall. For two classes, it is the positive one's probability. */
  readonly monotone?: { readonly [Column in Name]?: 'increasing' | 'decreasing' };
};

/** A row to score need not have the columns in `Spare`, nor an `id`. An objective implies regression. */
export type RowTrainResult<
  Row,
  Target,
  Spare,
  GivenTask extends Task | undefined,
  GivenObjective,
  Skipped = never,
> = TrainResult<
  Extract<InputOf<Row, Target | Spare | 'id'>, object>,
  PredictionOf<Row, Target, [GivenObjective] extends [string] ? 'regression' : GivenTask> | Extract<Skipped, null>
>;

// What the trainer asks of the place where the rows are: this machine's memory, or a Spark cluster. A back end counts,
// samples, splits and fits. Every decision and every message is the trainer's.
import type { DataType, Frame, InputField, Model, Notice, Pipeline, Task } from '@autopipe/core';
import type { Objective } from '@autopipe/learn/internal';
import type { Profile } from '@autopipe/profile';
import type { Freaks } from '@autopipe/profile/internal';
import type { MetricName } from '@autopipe/tuning';
import type { FoldPredictions, Scored, Scoring } from '@autopipe/tuning/internal';
import type { TrainingRecord } from '../report/types.js';
import type { Deadline } from '../search/deadline.js';

export interface Backend {
  /** The table's columns. */
  readonly fields: readonly InputField[];
  readonly maxClasses: number;
  summarizeTarget(): Promise<TargetSummary>;
  /** Leaves out the rows without a target or a weight, holds `share` of the rest out, and cuts the others into folds. */
  split(target: Target, share: number): Promise<SplitTable>;
}

export interface TargetClass {
  readonly name: string;
  readonly count: number;
}

export interface Target {
  readonly task: Task;
  /** In the model's order. Empty for regression. */
  readonly classes: readonly TargetClass[];
  /** How many rows the table has, how many of them weigh nothing, and how many of the others have a target. */
  readonly totalRows: number;
  readonly weightless: number;
  readonly rows: number;
  readonly objective: Objective;
  /** What candidates are compared by. */
  readonly scoring: Scoring;
  /** The same by name, or beside a function of the user's, the objective's metric. */
  readonly metric: MetricName;
  readonly alerts: readonly Notice[];
}

export interface TargetSummary {
  readonly type: DataType;
  /** How many rows the table has, how many of them weigh nothing, and how many of the others have a target. */
  readonly totalRows: number;
  readonly weightless: number;
  readonly rows: number;
  readonly distinct: number;
  readonly wholeNumbers?: boolean;
  /** Whether some of the rows without a target may hold an infinity. */
  readonly hasInfinities: boolean;
  /** For numbers: all of them, or a sample. */
  readonly numbers?: Float64Array;
  /** The words among numbers, whose rows count as having no target: how many, and the first. */
  readonly strays?: { readonly count: number; readonly text: string; readonly row: number };
  /** Each value with its rows. It is asked only of a target with at most `maxClasses` values. */
  classes(): readonly TargetClass[];
}

/** Rows in memory, with every column. */
export interface LabelledRows {
  readonly frame: Frame;
  /** A number, or an index into the target's classes. */
  readonly label: Float64Array;
  readonly weight?: Float64Array;
  /** An id for each row, where a group's rows, or a row and its copies, belong together. */
  readonly groups?: Int32Array;
}

/** The values of one kind in a column that do not belong with the rest. */
export interface ColumnFreaks extends Pick<Freaks, 'values' | 'usual'> {
  readonly column: string;
  readonly kind: 'freak' | 'placeholder';
  /** For the target, whether the rows are left out; for a feature, whether the values become gaps. */
  readonly isSetAside: boolean;
}

export interface SplitTable {
  /** `used` is `training` plus `holdout`. */
  readonly rows: Readonly<Record<'used' | 'training' | 'holdout', number>>;
  /** The table as the user gave it, less the rows of weight zero, where it is at hand. */
  readonly given?: Frame;
  /** Of the training rows. */
  readonly profile: Profile;
  /** How many rows are true copies of others, which the split keeps with them. */
  readonly copies?: number;
  readonly targetFreaks: readonly ColumnFreaks[];
  /** The rows whose target is a freak value: how many, and those that fell to the holdout. */
  readonly setAside?: { readonly count: number; readonly heldOut: Frame };
  /** What reading and splitting have to say. */
  readonly alerts: readonly Notice[];
  /** All the rows of a part, or as large a sample as can be brought here. */
  sample(part: 'training' | 'holdout' | 'all'): Promise<LabelledRows>;
  /** Which of the holdout's sampled rows are not independent of each other, if any. */
  holdoutClusters(): readonly (readonly number[])[] | undefined;
  /** Decides what each column is, from the training rows, for this back end's own search. */
  chooseColumns(training: LabelledRows): ChosenColumns | Promise<ChosenColumns>;
  readonly pipelines: PipelineFitter;
}

export interface ChosenColumns extends Pick<TrainingRecord, 'columns' | 'dropped' | 'alerts'> {
  /** Looked for only when asked, so that it can wait until the search is under way. */
  freaks?(): readonly ColumnFreaks[] | Promise<readonly ColumnFreaks[]>;
  /** Compares the learners that the back end has. */
  search(deadline: Deadline): Promise<Selection>;
}

/** Fits whole pipelines, where the rows are. */
export interface PipelineFitter {
  /** How many folds there are, and how many rows they hold. */
  folds(): { readonly count: number; readonly rows: number };
  /** Each pipeline's predictions for these folds, as far as time allowed. */
  validate(pipelines: readonly Pipeline[], folds: readonly number[], deadline: Deadline): Promise<FoldPredictions[][]>;
  /** Gives `undefined` if the deadline leaves no time for it. */
  fit(pipeline: Pipeline, part: 'training' | 'all', deadline: Deadline): Promise<Model | undefined>;
  /** What the fits so far had to say. */
  notices(): Notice[];
}

/** What a search has chosen, still to be fitted for good. */
export interface Selection {
  refit(deadline: Deadline): Promise<Fitted>;
}

export interface Fitted extends Pick<TrainingRecord, 'candidates' | 'chosen' | 'alerts'> {
  readonly model: Model;
  /** The same, fitted without the holdout. */
  readonly tested?: Model;
  /** Predictions for training rows by fits that did not see them, and those rows where they are at hand. */
  readonly outOfFold?: Scored;
  readonly outOfFoldFrame?: Frame;
  readonly folds: number;
  readonly searchedRows: number;
  /** The metric that the threshold was tuned for. */
  readonly tunedFor?: MetricName;
  /** Whether the probabilities are true to the classes' real shares, even if training balanced them. */
  readonly isCalibrated: boolean;
}

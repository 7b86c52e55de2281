import type { DataType, Notice, Params, Phrase, Task } from '@autopipe/core';
import type { Evaluation, MetricName, Metrics } from '@autopipe/tuning';
import type { Insights } from '../effects/types.js';

/** A column that the model does without, and why. */
export interface DroppedColumn {
  readonly column: string;
  /** Stable, like an error's code. */
  readonly code: Notice['code'];
  readonly message: string;
  /** The message in pieces, if it mentions an option. */
  readonly phrase?: Phrase;
}

/** What training did with a column. */
export interface ColumnTreatment {
  readonly column: string;
  readonly type: DataType;
  readonly role: 'target' | 'number' | 'category' | 'text' | 'date' | 'time' | 'list' | 'vector' | 'dropped';
  readonly message: string;
  /** The message in pieces, if it mentions an option. */
  readonly phrase?: Phrase;
}

/** A learner with its params. */
export interface ModelMember {
  /** `linear`, `tree`, `forest`, `gbt`, `neural`, `blend` or `pipeline`. */
  readonly model: string;
  readonly name: string;
  readonly params: Params;
  /** Its weight in the model; 0 if it is not part of it. */
  readonly weight: number;
}

/** Something that the search tried. */
export interface Candidate extends ModelMember {
  /** The mean and the standard deviation of the metric over the folds. */
  readonly score: number;
  readonly spread: number;
  /** How many folds it ran on. One that was cut early has fewer, so its score is not comparable with the rest. */
  readonly folds: number;
}

/** How training went, as a model file keeps it. It holds no training rows and no timings. */
export interface TrainingRecord extends Insights {
  readonly task: Task;
  readonly target: string;
  readonly metric: MetricName;
  /** For the metric `custom`, which was a function: whether higher is better. */
  readonly largerIsBetter?: boolean;
  /** What a number was fitted for, where that was asked. */
  readonly objective?: string;
  readonly quantile?: number;
  /** The column that weighed the rows. */
  readonly weight?: string;
  readonly monotone?: Readonly<Record<string, 'increasing' | 'decreasing'>>;
  /** What the threshold was chosen by: the cost of each kind of mistake, and on the holdout the mean cost of a row. */
  readonly mistakeCosts?: {
    readonly falsePositive: number;
    readonly falseNegative: number;
    readonly perRow?: number;
    /** That of always giving the cheaper answer. */
    readonly baselinePerRow?: number;
  };
  readonly seed: number;
  /** In the model's order. Of two, the second is the positive one. */
  readonly classes?: readonly { readonly name: string; readonly count: number }[];
  /** `total` is `used`, `missingTarget` and any that were set aside; `used` is `training` plus `holdout`; `searched` are among `training`. */
  readonly rows: Readonly<Record<'total' | 'used' | 'missingTarget' | 'training' | 'holdout' | 'searched', number>>;
  readonly validation: {
    readonly method: 'random' | 'stratified' | 'grouped' | 'time';
    readonly folds: number;
    readonly column?: string;
  };
  readonly used: readonly string[];
  readonly dropped: readonly DroppedColumn[];
  /** Every column of the table, in order. */
  readonly columns: readonly ColumnTreatment[];
  readonly alerts: readonly Notice[];
  /** The best first. */
  readonly candidates: readonly Candidate[];
  readonly chosen: { readonly description: string; readonly members: readonly ModelMember[] };
  /** On rows that took no part in any choice. */
  readonly holdout?: Metrics;
  /** On the same rows, always predicting the training rows' mean or class shares. */
  readonly baseline?: Metrics;
  /** Rows whose target is a freak value. The model does not learn from them, and `holdout` leaves them out. */
  readonly setAside?: {
    readonly count: number;
    /** How many of them were among the held-out rows. */
    readonly heldOut: number;
    /** The holdout's metrics with those rows, if there are any. */
    readonly holdout?: Metrics;
  };
  /** For a model that gives ranges: how they did on the holdout. `width` is their mean, in the target's units. */
  readonly ranges?: { readonly level: number; readonly coverage?: number; readonly width?: number };
  /** Of `holdout[metric]`, by the bootstrap. */
  readonly interval?: { readonly low: number; readonly high: number; readonly level: number };
  readonly verdict: { readonly code: 'better' | 'no-better' | 'too-good' | 'untested'; readonly message: string };
  /** For two classes: `positive` is predicted when its probability is above `value`. */
  readonly threshold?: { readonly value: number; readonly positive: string; readonly tunedFor?: MetricName };
  /** How much the holdout's log loss or RMSE rises when a column is shuffled, the largest first. */
  readonly importances: readonly { readonly column: string; readonly importance: number; readonly deviation: number }[];
}

/** All that `train` has to say, as data that survives `JSON.stringify`. */
export interface TrainReport extends TrainingRecord {
  /** On the holdout: curves, the confusion matrix and each class's figures. */
  readonly evaluation?: Evaluation;
  /** The only part that differs between runs. */
  readonly cost: { readonly seconds: number; readonly modelBytes: number; readonly microsecondsPerRow: number };
}

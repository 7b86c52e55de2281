// What has been decided about the columns, as plain data that can cross a thread.
import type { Task } from '@autopipe/core';

/** A column that the model reads, and what it is taken for. Its kind adds what it needs to prepare the column. */
export interface Feature {
  readonly name: string;
  /** The name of its `ColumnKind`. */
  readonly kind: string;
  readonly role: 'number' | 'category' | 'text' | 'date' | 'vector';
  /** Above 0 for a category, and for a number or a text that is taken for a category as well. */
  readonly levels: number;
  /** Whether it counts time, so that new rows are likely to lie beyond the training range. */
  readonly isTimeAxis?: boolean;
  /** Whether it numbers the rows, and the target moves with it. */
  readonly isRunningIndex?: boolean;
  /** A number beyond these is a freak, and must not set the scale of a linear model. */
  readonly range?: { readonly low?: number; readonly high?: number };
  /** The texts in a column of numbers that cannot be read, and are taken for gaps. */
  readonly strays?: { readonly share: number; readonly example: string };
  /** Values, such as -999, that are taken for gaps. */
  readonly placeholders?: readonly number[];
}

/** The names of the columns that stages add. None is the name of one of the user's columns. */
export interface Names {
  readonly label: string;
  readonly prediction: string;
  readonly probability: string;
  readonly rawPrediction: string;
  /** The rows' weights, if they have any. */
  readonly weight?: string;
  /** Begins every other name. */
  readonly prefix: string;
}

export type Monotone = Readonly<Record<string, 'increasing' | 'decreasing'>>;

/** The features, with what their preparation must know of the task. */
export interface FeatureSet {
  readonly task: Task;
  /** The classes in index order. Empty for regression. */
  readonly classes: readonly string[];
  readonly features: readonly Feature[];
  /** All rows that have a target. Choices of encoding follow from it, so that they are the same in every fold. */
  readonly rows: number;
  readonly names: Names;
  /** Each of these columns gives only slots that never fall as it rises. */
  readonly monotone?: Monotone;
}

/** The name of an added column. A kind has no colon, so different kinds and subjects never give one name. */
export const added = ({ prefix }: Pick<Names, 'prefix'>, kind: string, subject?: string): string =>
  subject === undefined ? `${prefix}${kind}` : `${prefix}${kind}:${subject}`;

/** How many numbers a learner predicts for a row: one for each of several classes, and otherwise one. */
export const outputCount = ({ task, classes }: Pick<FeatureSet, 'task' | 'classes'>): number =>
  task === 'multiclass' ? classes.length : 1;

export const isMonotone = ({ monotone = {} }: { readonly monotone?: Monotone }, name: string): boolean =>
  Object.hasOwn(monotone, name);

// What the search works on, as plain data that can cross a thread.
import type { Task } from '@autopipe/core';

export type Balance = 'none' | 'weights' | 'over' | 'under' | 'smote';

/** A column that the model reads, and what it is taken for. */
export type Feature = { readonly name: string } & (
  | { readonly role: 'vector' }
  | { readonly role: 'date'; readonly hasTime: boolean }
  /** With `levels` above 0, a number or a text is taken for a category as well. */
  | { readonly role: 'number' | 'category' | 'text'; readonly levels: number }
);

/** The names of the columns that stages add. None is the name of one of the user's columns. */
export interface Names {
  readonly label: string;
  readonly prediction: string;
  readonly probability: string;
  readonly rawPrediction: string;
  /** Begins every other name. */
  readonly prefix: string;
}

export interface Problem {
  readonly task: Task;
  /** The classes in index order. Empty for regression. */
  readonly classes: readonly string[];
  readonly features: readonly Feature[];
  /** All rows that have a target. Choices of encoding follow from it, so that they are the same in every fold. */
  readonly rows: number;
  readonly names: Names;
  readonly balance: Balance;
}

/** One array for regression, in the target's units; otherwise one per class. */
export type Predictions = readonly Float64Array[];

/** The name of an added column. A kind has no colon, so different kinds and subjects never give one name. */
export const added = ({ prefix }: Names, kind: string, subject?: string): string =>
  subject === undefined ? `${prefix}${kind}` : `${prefix}${kind}:${subject}`;

/** How many trees one round of boosting grows. */
export const outputCount = ({ task, classes }: Problem): number => (task === 'multiclass' ? classes.length : 1);

// What the search works on, as plain data that can cross a thread.
import type { Expression, Params, Task } from '@autopipe/core';

export type Learner = 'linear' | 'tree' | 'forest' | 'gbt';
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

/** A learner with its params and the preparation that it gets. */
export interface Recipe {
  /** Unique within a search, and shown to people. */
  readonly name: string;
  readonly model: Learner;
  readonly params: Params;
  /** The params that the user set, which nothing may change. */
  readonly pinned?: readonly string[];
  /** Still to be settled on validation folds: the rounds of boosting, up to `maxIter`, or one of these `regParam`s. */
  readonly tune?: 'rounds' | readonly number[];
  /** For trees: give them each category's mean target in place of the category. */
  readonly encodesTarget?: boolean;
  /** For a linear model: the params of its NumericBasis. */
  readonly basis?: {
    readonly outliers: 'keep' | 'fence' | 'tame';
    readonly segments: number;
    readonly withScaling?: boolean;
  };
  /** Learn ln(target + logShift) in place of the target. */
  readonly logShift?: number;
  /** A linear model that is fitted first, so that this learner only has to learn what it leaves. */
  readonly base?: Recipe;
  /** Further features, by name, worked out from the numeric columns. */
  readonly derived?: Readonly<Record<string, Expression>>;
}

/** One array for regression, in the target's units; otherwise one per class. */
export type Predictions = readonly Float64Array[];

/** The name of an added column. A kind has no colon, so different kinds and subjects never give one name. */
export const added = ({ prefix }: Names, kind: string, subject?: string): string =>
  subject === undefined ? `${prefix}${kind}` : `${prefix}${kind}:${subject}`;

/** How many trees one round of boosting grows. */
export const outputCount = ({ task, classes }: Problem): number => (task === 'multiclass' ? classes.length : 1);

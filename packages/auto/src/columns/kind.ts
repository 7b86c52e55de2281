// The contract of a column kind: how a column is recognised, what learners get from it, and its line in the report.
import type { Column, Expression, Params, Stage } from '@autopipe/core';
import type { ColumnProfile } from '@autopipe/profile';
import type { ColumnTreatment } from '../report/types.js';
import type { Feature, Names } from './feature.js';
import type { TargetTests } from './target-tests.js';

/** How `NumericBasis` makes numbers fit for a learner that takes no gaps and minds their scale. */
export interface Basis {
  readonly outliers: 'keep' | 'fence' | 'tame';
  readonly segments: number;
  readonly withScaling?: boolean;
}

/** What a learner can take, and the further features that a recipe asks for. */
export interface Needs {
  /** `as-is` is for learners that take gaps and any scale. */
  readonly numbers: 'as-is' | Basis;
  /** Whichever is asked for, a category with very many levels is given as its mean target. */
  readonly categories: 'index' | 'target' | 'one-hot';
  /** Trees look at each word on its own, so they gain from fewer of them. */
  readonly words: 'few' | 'many';
  /** Further numbers, by name, worked out from the numeric columns. */
  readonly derived?: Readonly<Record<string, Expression>>;
  /** Tuples of categories. Each gives how often its levels occur together and their mean target. */
  readonly crosses?: readonly (readonly string[])[];
}

/** A column of the training rows that is to be recognised. */
export interface Evidence {
  /** A sample of its rows, in their order. */
  readonly column: Column;
  /** Of all its rows. */
  readonly profile: ColumnProfile;
  /** What the column says about the target, for what its values alone leave in doubt. */
  readonly target: TargetTests;
  /** Whether the target may only rise, or only fall, with the column. It must then give one number and nothing else. */
  readonly isMonotone: boolean;
  /** Whether the user named it as the time of each row. */
  readonly isTime: boolean;
  readonly keepOutliers: boolean;
  /** The table's columns of years, of months and perhaps of days, if it has such, and how many months they cover. */
  readonly calendar?: { readonly year: string; readonly month: string; readonly day?: string; readonly months: number };
  /** Whether the user asked for the column to be used whatever it looks like. */
  readonly isKept: boolean;
}

/** A column as the few plain forms that `prepare` knows how to encode, with the stages that lead to them. */
export interface Parts {
  /** They learn nothing, so that a cluster can run them as SQL. */
  readonly stages?: readonly Stage<unknown>[];
  /** The first is the column's own quantity, which its `range` and a trend apply to. */
  readonly numbers?: readonly string[];
  /** Positions in a cycle, such as the day of the week: numbers for trees, and levels for a linear model. */
  readonly cycles?: readonly string[];
  /** A column of seconds since 1970, to be compared with those of other dates. */
  readonly instant?: string;
  /** A column of hours since midnight, to be compared with those of other times of day. */
  readonly timeOfDay?: string;
  readonly categories?: readonly { readonly column: string; readonly levels: number }[];
  /** `params` are those of `WordFeatures`. */
  readonly texts?: readonly { readonly column: string; readonly params?: Params }[];
  readonly vectors?: readonly string[];
}

export type Detected<Details = object> = Omit<Feature, 'name' | 'kind'> & Details;

/** `Details` is what detection hands on to preparation, as plain data. */
export interface ColumnKind<Details = object> {
  readonly name: string;
  /** Its role in the report, where that says more than its features' `role`. */
  readonly reportedAs?: ColumnTreatment['role'];
  /** Decides from the values whether the column is of this kind. Its name is only a hint. */
  detect(evidence: Evidence): Detected<Details> | undefined;
  prepare(feature: Feature & Details, names: Pick<Names, 'prefix'>): Parts;
  /** The column's line in the report. */
  describe(feature: Feature & Details, profile: ColumnProfile): string;
}

import type { DataType, Task, Notice } from '@autopipe/core';

export type ColumnKind = 'text' | 'numeric' | 'temporal' | 'boolean' | 'other';

/**
 * A cell as JSON holds it exactly. Dates and timestamps are ISO 8601 text. A 64-bit integer that a double cannot hold,
 * and an infinity, are text too.
 */
export type ProfileValue = string | number | boolean;

export interface ValueCount {
  readonly value: ProfileValue;
  readonly count: number;
}

export type Completeness = 'perfect' | 'very-good' | 'impute' | 'problematic' | 'critical';

/** Bin `i` runs from `edges[i]` up to `edges[i + 1]`; the last includes its upper edge. */
export interface Histogram {
  readonly edges: readonly number[];
  readonly counts: readonly number[];
}

/** Interpolated linearly between the two nearest values, as NumPy does. */
export type Quantiles = Readonly<Record<'p1' | 'p5' | 'p25' | 'p50' | 'p75' | 'p95' | 'p99', number>>;

/** A number that lies far from all the others of its column. */
export interface FreakValue {
  readonly value: number;
  /** How many rows have it. */
  readonly count: number;
  /** A `placeholder` is written as "no value" often is: -999, 999999. Any other is a `freak`, such as a typing slip. */
  readonly kind: 'freak' | 'placeholder';
  /** Rows that have it, where the first row of data is 1. A profile lists up to 20. */
  readonly rows: readonly number[];
}

export interface ColumnProfile {
  readonly name: string;
  readonly origType: DataType;
  readonly colType: ColumnKind;
  /** Values over rows; 0 when there are no rows. */
  readonly compRatio: number;
  /** Null is not a value. */
  readonly nbDistinctValues: number;
  /** NaN counts as null. */
  readonly nullCount: number;
  /** Distinct values over rows. */
  readonly uniqueRatio: number;
  /** Of equally frequent values, the least. `null` when there are no values. */
  readonly mostFrequentValue: ProfileValue | null;
  readonly frequency: number;
  readonly completeness: Completeness;
  /** What the column's gaps mean for training. */
  readonly advice: string;
  /** Whether the column names its rows rather than describes them. */
  readonly identifier: boolean;
  /** Up to 20 of the most frequent values, the most frequent first. */
  readonly topValues: readonly ValueCount[];
  /** For numbers: whether every one is whole. */
  readonly wholeNumbers?: boolean;
  /** For numbers and dates. These and the statistics below leave out infinities. */
  readonly min?: ProfileValue;
  readonly max?: ProfileValue;
  readonly mean?: number;
  /** The sample standard deviation; 0 for one value. */
  readonly stdDev?: number;
  readonly quantiles?: Quantiles;
  /** For dates and timestamps the edges are milliseconds since 1970, in UTC. */
  readonly histogram?: Histogram;
  /** Isolated far values and placeholders. Absent when there are none. */
  readonly freakValues?: readonly FreakValue[];
  /** The fields that are estimates. Absent when all are exact. */
  readonly estimated?: readonly (keyof ColumnProfile)[];
}

export interface Alert {
  /** Absent when the alert is about the whole table. */
  readonly column?: string;
  /** Stable, like an error's code. */
  readonly code: Notice['code'];
  readonly message: string;
}

/** Two columns that go together. */
export interface Association {
  readonly columns: readonly [string, string];
  /** Cramér's V over ranges and common values: 0 when one says nothing of the other, and 1 when it fixes it. */
  readonly strength: number;
}

/** How one column goes with the target, taken alone. */
export interface TargetRelation extends Pick<Association, 'strength'> {
  readonly column: string;
  /** For classes: the one whose share `mean` is. */
  readonly class?: string;
  /** The column's ranges or commonest values, each with its sampled rows and the target's mean in them. */
  readonly groups: readonly { readonly label: string; readonly rows: number; readonly mean: number }[];
}

export interface TargetProfile {
  readonly name: string;
  /** Absent when the column cannot be predicted: it has fewer than two values, or is a date or a list. */
  readonly task?: Task;
  /** Rows without a target. */
  readonly nullCount: number;
  /** Up to 1,000 classes, the most frequent first. `share` is of the rows that have a target. */
  readonly classes?: readonly (ValueCount & { readonly share: number })[];
  /** The largest listed class over the smallest. */
  readonly imbalanceRatio?: number;
  /** Of every column but identifiers, the strongest first. */
  readonly relations?: readonly TargetRelation[];
}

/** What a table holds and what is wrong with it, as data that survives `JSON.stringify`. */
export interface Profile {
  readonly rows: number;
  readonly columns: readonly ColumnProfile[];
  readonly alerts: readonly Alert[];
  /** Rows that repeat an earlier row. Absent when they were not counted. */
  readonly duplicateRows?: number;
  readonly target?: TargetProfile;
  /** The strongest pairs of columns, from a sample of up to 4,096 rows. Absent when they were not looked for. */
  readonly associations?: readonly Association[];
  /** Holds `duplicateRows` when that is an estimate. Each column lists its own estimates. */
  readonly estimated?: readonly 'duplicateRows'[];
}

export interface ProfileOptions {
  /** The column to be predicted. Adds its task, its classes and alerts about them. */
  readonly target?: string;
}

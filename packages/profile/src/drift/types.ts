import type { Notice } from '@autopipe/core';

/** `mean`, `variance` and `distribution` are about the values that are there; `unseen` is about new categories. */
export type DriftReason = 'distribution' | 'mean' | 'variance' | 'missing' | 'unseen';

export interface DriftTest {
  /**
   * The first two are shown when either side has at most 1,000 values, and the two distances otherwise. The verdict
   * rests on the same measures at every size.
   */
  readonly name: 'kolmogorov-smirnov' | 'chi-square' | 'wasserstein' | 'jensen-shannon';
  readonly statistic: number;
  /** How often chance alone would give such a difference. */
  readonly pValue: number;
  /** For a distance, the least that counts as drift. Otherwise, the p-value below which a difference counts. */
  readonly threshold: number;
}

export interface BaselineAndCurrent<Value = number> {
  readonly baseline: Value;
  readonly current: Value;
}

/** Each side's share of its values in the same groups: ranges in rising order, or categories. */
export interface DriftDistribution extends BaselineAndCurrent<readonly number[]> {
  readonly labels: readonly string[];
  /** For ranges: group `i` ends with `edges[i]`, and the last group has no end. Dates are milliseconds since 1970. */
  readonly edges?: readonly number[];
}

/** Each side's share of its values below the first edge, in each bin of equal width, and from the last edge up. */
export interface DriftHistogram extends BaselineAndCurrent<readonly number[]> {
  /** Dates are milliseconds since 1970. */
  readonly edges: readonly number[];
}

export interface ColumnDrift {
  readonly name: string;
  readonly drifted: boolean;
  readonly message: string;
  /** The message in pieces, if it mentions an option. */
  readonly phrase?: Notice['phrase'];
  /** `false` when only the gaps could be compared, so that a change in the values would go unnoticed. */
  readonly compared?: boolean;
  readonly kind: 'numeric' | 'temporal' | 'categorical';
  readonly reasons: readonly DriftReason[];
  /** For sorting: 1 or more if the column drifted, and less if it did not. */
  readonly severity: number;
  readonly missingRate: BaselineAndCurrent;
  readonly distribution: DriftDistribution;
  /** Absent, like all that follows, when either side has no values. */
  readonly test?: DriftTest;
  /** For numbers and dates: both shapes, for drawing. */
  readonly histogram?: DriftHistogram;
  /** For free text and lists: the shares of the commonest words. */
  readonly words?: DriftDistribution;
  /** The population stability index over the groups of `distribution`. */
  readonly psi?: number;
  readonly mean?: BaselineAndCurrent;
  readonly stdDev?: BaselineAndCurrent;
  /** In baseline standard deviations. */
  readonly meanShift?: number;
  /** Current over baseline. Absent when the baseline is constant. */
  readonly varianceRatio?: number;
  /** The share of values that training never saw. */
  readonly unseenRate?: number;
  /** The most frequent of those values. */
  readonly unseenValues?: readonly string[];
}

/** How new data differs from a model's training data. */
export interface DriftReport {
  /** Whether any input or the prediction drifted. */
  readonly drifted: boolean;
  readonly rows: number;
  readonly baselineRows: number;
  /** The columns that `ignore` left out, if any. */
  readonly ignored?: readonly string[];
  /** In the order of the model's inputs. */
  readonly columns: readonly ColumnDrift[];
  /** The predicted number, or the class and its probability. Empty when there is nothing to compare. */
  readonly prediction: readonly ColumnDrift[];
}

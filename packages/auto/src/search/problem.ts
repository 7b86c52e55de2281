// What the search works on, as plain data that can cross a thread.
import type { ObjectiveName } from '@autopipe/learn/internal';
import type { FeatureSet } from '../columns/feature.js';

export type Balance = 'none' | 'weights' | 'over' | 'under' | 'smote';

export interface Problem extends FeatureSet {
  readonly balance: Balance;
  /** What the model is to minimise: the user's objective, or else the one that goes with their metric. */
  readonly objective: { readonly name: ObjectiveName; readonly quantile?: number };
  /** Whether the user named it. Otherwise a recipe may reach the same end by another. */
  readonly isObjectiveGiven: boolean;
  /** Of all rows, held out or not, since the last fit must be able to take every one. */
  readonly labelSign: 'positive' | 'never-negative' | 'any';
  /** Whether the user gives time and size for accuracy. */
  readonly effort: 'usual' | 'best';
  /** The share of the rows that repeat an earlier one. Folds never part them, so scores are those of new rows. */
  readonly repeatShare?: number;
  /** The time axis along which the target rises or falls, and can be expected to go on. */
  readonly trend?: string;
}

/** One array for regression, in the target's units; otherwise one per class. */
export type Predictions = readonly Float64Array[];

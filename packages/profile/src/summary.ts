import type { DataType } from '@autopipe/core';
import type { Freaks } from './freaks/freaks.js';
import type { ColumnKind, ColumnProfile } from './types.js';

type Measured = 'name' | 'origType' | 'nullCount' | 'nbDistinctValues' | 'topValues';
type Optional = 'wholeNumbers' | 'min' | 'max' | 'mean' | 'stdDev' | 'quantiles' | 'histogram' | 'estimated';

/** What is measured of a column, by whichever engine. Grades and alerts are worked out from this alone. */
export interface ColumnSummary extends Pick<ColumnProfile, Measured | Optional> {
  readonly infiniteCount?: number;
  /** Absent when there are none, or they were not looked for. */
  readonly freaks?: Freaks;
  /** Some of a text column's distinct values, to tell codes from words. `topValues` serves without it. */
  readonly examples?: readonly string[];
}

export interface TableSummary {
  readonly rows: number;
  readonly columns: readonly ColumnSummary[];
  readonly duplicateRows?: number;
  readonly duplicateRowsEstimated?: boolean;
  /** Each column that equals an earlier one, with the first that it equals. */
  readonly duplicateColumns?: readonly (readonly [copy: string, original: string])[];
}

/** How many `topValues` a summary should hold: more for the target, whose classes they are. */
export const TOP_VALUES = 20;
export const TOP_CLASSES = 1000;

export const columnKinds: Readonly<Record<DataType, ColumnKind>> = {
  int32: 'numeric',
  int64: 'numeric',
  double: 'numeric',
  boolean: 'boolean',
  string: 'text',
  date: 'temporal',
  timestamp: 'temporal',
  vector: 'other',
  opaque: 'other',
};

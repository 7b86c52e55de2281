import type { Column } from '@autopipe/core';
import type { Detail } from '../summarize.js';
import type { ColumnSummary } from '../summary.js';

/** One column's summary so far. It counts every value until it is told to `shrink`, and sketches from then on. */
export interface Accumulator {
  /** The memory that `shrink` would free. */
  readonly spareBytes: number;
  add(column: Column): void;
  shrink(): void;
  summarize(rows: number, detail: Detail): ColumnSummary;
}

/** How many of the most frequent values are still followed after `shrink`. Their counts are then lower bounds. */
export const FOLLOWED_VALUES = 256;
/** With no more distinct values than this, a sketch would free nothing. */
export const MOST_ALWAYS_COUNTED = 4 * FOLLOWED_VALUES;

export const estimatedCounts = [
  'nbDistinctValues',
  'uniqueRatio',
  'mostFrequentValue',
  'frequency',
  'topValues',
] as const;

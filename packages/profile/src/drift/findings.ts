import type { ColumnDrift, DriftReason } from './types.js';

/** Above this many values on both sides a report shows the distance, which then says more than the p-value does. */
export const LARGE_SAMPLE = 1000;

/** A difference, which is drift when it is both large enough to matter and too large for chance. */
export interface Finding {
  readonly reason: DriftReason;
  /** Its size, over the least that matters. */
  readonly size: number;
  readonly pValue: number;
  /** The p-value below which it is not put down to chance. */
  readonly alpha: number;
  readonly text: string;
}

export interface Standard {
  /** The column's part of the table's chance of a false alarm. Its findings share it out. */
  readonly alpha: number;
  /** Set for predictions whose shape the data is not expected to have, so that only a large shift counts. */
  readonly lenient: boolean;
}

/** What comparing the values of one column gives, before the verdict. */
export type Comparison = Omit<
  ColumnDrift,
  'name' | 'kind' | 'drifted' | 'message' | 'reasons' | 'severity' | 'missingRate'
> & {
  readonly findings: readonly Finding[];
  /** Set for a date whose values have gone on past those of training. */
  readonly movedOn?: boolean;
};

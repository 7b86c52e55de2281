// A table in memory as the search sees it: typed, without the rows that lack a target, and with the holdout set apart.
import type { Column, FitOptions, Frame } from '@autopipe/core';
import type { Split, SplitKeys } from '@autopipe/tuning/internal';
import type { Fitted, Target } from './backend.js';
import type { Settings } from './options.js';

export interface Table extends Pick<Target, 'metric' | 'scoring' | 'objective'> {
  readonly settings: Settings;
  readonly target: Pick<Target, 'task' | 'classes'> & {
    readonly column: Column;
    /** For the rows of `frame`: a number, or an index into `classes`. */
    readonly label: Float64Array;
  };
  /** Every row that is learned from. */
  readonly frame: Frame;
  /** Absent when nothing is held out. Then `training` is `frame`. */
  readonly split?: Split;
  readonly training: Frame;
  readonly trainingLabel: Float64Array;
  /** For the rows of `frame` and of `training`, scaled to a mean of 1. */
  readonly weight?: Float64Array;
  readonly trainingWeight?: Float64Array;
  /** What splitting goes by, for the rows of `frame`. */
  keys(): SplitKeys;
}

/** What the search's last fits give. */
export type Trained = Omit<Fitted, 'outOfFoldFrame' | 'isCalibrated'>;

export const fitOptions = ({ seed, threads, signal, onProgress }: Settings): FitOptions & { seed: number } => ({
  seed,
  threads,
  signal,
  onProgress,
});

import type { Notice } from '@autopipe/core';
import type { Profile } from '@autopipe/profile';
import type { ColumnTreatment } from '../report/types.js';
import type { ColumnFreaks, LabelledRows, SplitTable, Target } from '../train/backend.js';
import type { Settings } from '../train/options.js';

/** What the trainer's first steps found. Only `split` and `holdoutWeight` say anything of the held-out rows. */
export interface TableEvidence {
  readonly settings: Settings;
  readonly target: Pick<Target, 'task' | 'classes' | 'rows'>;
  readonly split: Pick<SplitTable, 'rows' | 'copies'>;
  readonly freaks: readonly ColumnFreaks[];
  /** The training rows, or a sample of them, with every column. */
  readonly training: LabelledRows;
  readonly holdoutWeight?: Float64Array;
  readonly profile: Profile;
  /** What became of each column. */
  readonly columns: readonly ColumnTreatment[];
  /** What choosing the columns has said already. */
  readonly alerts: readonly Notice[];
}

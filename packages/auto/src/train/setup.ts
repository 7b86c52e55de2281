import type { LabelledRows, SplitTable, Target } from './backend.js';
import type { Settings } from './options.js';

/** What the steps before the search have settled. */
export interface Setup {
  readonly settings: Settings;
  readonly target: Target;
  readonly table: SplitTable;
  readonly training: LabelledRows;
}

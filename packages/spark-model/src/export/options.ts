import type { Notice } from '@autopipe/core';

export interface SparkExportOptions {
  /** Whether the folder also holds the model's own file, which Spark ignores and Autopipe loads. Default true. */
  readonly withModelFile?: boolean;
  /** For a model with ranges: adds `prediction_low` and `prediction_high` at this level, such as 0.9. */
  readonly interval?: number;
  /** Hears what the export leaves behind, and where Spark may score differently. */
  readonly onNotice?: (notice: Notice) => void;
}

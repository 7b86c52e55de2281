import type { Model, Notice } from '@autopipe/core';
import { OWN_FILE } from '../saved/folder.js';

export interface SparkExportOptions {
  /** Whether the folder also holds the model's own file, which Spark ignores and Autopipe loads. Default true. */
  readonly withModelFile?: boolean;
  /** Hears what the export leaves behind, and where Spark may score differently. */
  readonly onNotice?: (notice: Notice) => void;
}

/**
 * The files of a folder that stock Spark 4 opens with `PipelineModel.load`, by their paths within it. Write them in
 * order: the last one marks the folder as a model.
 */
export async function sparkModelFiles(
  model: Model,
  { withModelFile = true, onNotice }: SparkExportOptions = {},
): Promise<Map<string, Uint8Array>> {
  const [{ lowerModel }, { pipelineFiles }] = await Promise.all([import('./lower.js'), import('../saved/write.js')]);
  const files = await pipelineFiles(lowerModel(model, onNotice));
  return withModelFile ? new Map([[OWN_FILE, model.toBytes()], ...files]) : files;
}

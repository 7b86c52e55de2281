import type { Model } from '@autopipe/core';
import { OWN_FILE } from '../saved/folder.js';
import type { SparkExportOptions } from './options.js';

/**
 * The files of a folder that stock Spark 4 opens with `PipelineModel.load`, by their paths within it. Write them in
 * order: the last one marks the folder as a model.
 */
export async function sparkModelFiles(
  model: Model,
  { withModelFile = true, ...options }: SparkExportOptions = {},
): Promise<Map<string, Uint8Array>> {
  const [{ lowerModel }, { pipelineFiles }] = await Promise.all([import('./lower.js'), import('../saved/write.js')]);
  const files = await pipelineFiles(lowerModel(model, options));
  return withModelFile ? new Map([[OWN_FILE, model.toBytes()], ...files]) : files;
}

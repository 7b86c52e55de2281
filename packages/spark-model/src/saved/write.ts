// Spark stages as the folders that Spark would have saved.
import { metadataJson } from './metadata.js';
import { sparkStage, stageFolder, type SparkStage } from './stage.js';

/** The metadata, which marks a folder as a model, comes last. */
export async function savedStageFiles(stage: SparkStage): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  for (const [folder, table] of Object.entries(stage.tables ?? {})) {
    const { encodeTable } = await import('./write-table.js');
    for (const [part, bytes] of (await encodeTable(table)).entries()) {
      files.set(`${folder}/part-${String(part).padStart(5, '0')}.snappy.parquet`, bytes);
    }
  }
  return files.set('metadata/part-00000', new TextEncoder().encode(`${metadataJson(stage)}\n`));
}

export async function pipelineFiles(stages: readonly SparkStage[]): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  for (const [index, stage] of stages.entries()) {
    const folder = stageFolder(index, stages.length, stage.uid);
    for (const [name, bytes] of await savedStageFiles(stage)) files.set(`${folder}/${name}`, bytes);
  }
  const pipeline = sparkStage('PipelineModel', { stageUids: stages.map(({ uid }) => uid) });
  return new Map([...files, ...(await savedStageFiles(pipeline))]);
}

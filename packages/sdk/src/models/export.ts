import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { AutopipeError, type Model } from '@autopipe/core';
import { localStore, type Location } from '@autopipe/storage';
import { below, listFiles } from '@autopipe/storage/internal';
import { locate, type StoreOptions } from '../locate.js';

export interface ExportOptions extends StoreOptions {
  /** `spark` opens with `PipelineModel.load`; `mlflow` with `mlflow.spark` and `mlflow.pyfunc`. */
  readonly format: 'spark' | 'mlflow';
}

type Files = ReadonlyMap<string, Uint8Array>;

const marksModel = (name: string): boolean => name === 'MLmodel' || name.startsWith('metadata/part-');

/** The file that marks the folder as a model comes last, so that no reader takes half a model for a whole one. */
async function writeFiles(folder: Location, files: Files): Promise<void> {
  for (const [name, bytes] of [...files].sort(([a], [b]) => Number(marksModel(a)) - Number(marksModel(b)))) {
    await folder.store.write(below(folder, name).path, bytes, { overwrite: true });
  }
}

/** Builds the folder beside its place, then swaps it in. */
async function replaceLocalFolder(path: string, files: Files): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const scratch = await mkdtemp(join(dirname(path), '.export-'));
  try {
    await writeFiles({ store: localStore, path: join(scratch, 'new') }, files);
    await mkdir(path, { recursive: true });
    await rename(path, join(scratch, 'old'));
    await rename(join(scratch, 'new'), path);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Writes a model as a folder that stock Spark loads. It replaces an earlier model's folder, and nothing else. */
export async function exportModel(uri: string, model: Model, options: ExportOptions): Promise<void> {
  const folder = await locate(uri, options);
  const existing = await listFiles(folder);
  if (
    (await folder.store.stat(folder.path)) ??
    (existing.length > 0 && !existing.some(({ name }) => marksModel(name)))
  ) {
    throw new AutopipeError('exists', `${uri} exists and is not a model's folder, so it is left alone. Name another.`, {
      file: uri,
    });
  }
  const files =
    options.format === 'spark'
      ? await (await import('@autopipe/spark-model')).sparkModelFiles(model)
      : await (await import('../tracking-models.js')).mlflowModelFiles(model);
  if (folder.store === localStore) await replaceLocalFolder(resolve(folder.path), files);
  else {
    for (const { path } of existing.sort((a, b) => Number(marksModel(b.name)) - Number(marksModel(a.name))))
      await folder.store.delete(path);
    await writeFiles(folder, files);
  }
}

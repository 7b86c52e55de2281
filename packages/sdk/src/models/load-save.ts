import { AutopipeError, Model, type StageKind } from '@autopipe/core';
import { phrase, phraseOf } from '@autopipe/core/internal';
import { usualStages } from './usual-stages.js';
import { locate, type StoreOptions } from '../locate.js';

export interface LoadModelOptions extends StoreOptions {
  /** The kinds of any stages of your own that the model uses. */
  readonly stages?: readonly StageKind[];
}

const everyKind = async ({ stages = [] }: LoadModelOptions): Promise<StageKind[]> => [
  ...(await import('./all-stages.js')).allStages,
  ...stages,
];

async function openBytes(bytes: Uint8Array, options: LoadModelOptions): Promise<Model> {
  try {
    return Model.fromBytes(bytes, [...usualStages, ...(options.stages ?? [])]);
  } catch (error) {
    if (!(error instanceof AutopipeError && error.code === 'unknown-stage')) throw error;
    return Model.fromBytes(bytes, await everyKind(options));
  }
}

/** Opens a model file, a Spark or MLflow model folder, or an `s3://`, `runs:/` or `models:/` URI. */
export async function loadModel(uri: string, options: LoadModelOptions = {}): Promise<Model> {
  if (/^(runs|models):/.test(uri)) {
    return (await import('../tracking-models.js')).loadTrackedModel(uri, { kinds: await everyKind(options) });
  }
  const location = await locate(uri, options);
  const { store, path } = location;
  if (!(await store.stat(path))) {
    for await (const _file of store.list(path)) {
      return (await import('../tracking-models.js')).loadModelFolder(location, { kinds: await everyKind(options) });
    }
    throw new AutopipeError('not-found', `There is no model at ${uri}. \`autopipe train\` writes one.`, { file: uri });
  }
  const bytes = await store.read(path);
  try {
    return await openBytes(bytes, options);
  } catch (error) {
    if (!(error instanceof AutopipeError)) throw error;
    throw new AutopipeError(error.code, phrase`${uri}: ${phraseOf(error)}`, { ...error.details, file: uri });
  }
}

/** Writes a model file. An existing one is replaced, atomically. */
export async function saveModel(
  uri: string,
  model: Model,
  options: StoreOptions & { readonly signal?: AbortSignal } = {},
): Promise<void> {
  const { store, path } = await locate(uri, options);
  await store.write(path, model.toBytes(), { overwrite: true, signal: options.signal });
}

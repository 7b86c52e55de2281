import { AutopipeError, Model, type Notice, type StageKind } from '@autopipe/core';
import { phrase, phraseOf, type PredictedValue } from '@autopipe/core/internal';
import { usualStages } from './usual-stages.js';
import { locate, type StoreOptions } from '../locate.js';

/** How a model is loaded. */
export interface LoadModelOptions extends StoreOptions {
  /** The kinds of any stages of your own that the model uses. */
  readonly stages?: readonly StageKind[];
  /** Hears what had to be inferred about a LightGBM or XGBoost file. */
  readonly onNotice?: (notice: Notice) => void;
}

const everyKind = async ({ stages = [] }: LoadModelOptions): Promise<StageKind[]> => [
  ...(await import('./all-stages.js')).allStages,
  ...stages,
];

const withKinds = async (
  options: LoadModelOptions,
): Promise<Pick<LoadModelOptions, 'onNotice'> & { kinds: StageKind[] }> => ({
  onNotice: options.onNotice,
  kinds: await everyKind(options),
});

async function openBytes(bytes: Uint8Array, options: LoadModelOptions): Promise<Model> {
  try {
    return Model.fromBytes(bytes, [...usualStages, ...(options.stages ?? [])]);
  } catch (error) {
    const code = error instanceof AutopipeError ? error.code : undefined;
    if (code === 'unknown-stage') return Model.fromBytes(bytes, await everyKind(options));
    const booster = code === 'not-a-model' && (await (await import('./import.js')).openBoosterFile(bytes, options));
    if (!booster) throw error;
    return booster;
  }
}

async function openModel(uri: string, options: LoadModelOptions = {}): Promise<Model> {
  if (/^(runs|models):/.test(uri)) {
    return (await import('../tracking/models.js')).loadTrackedModel(uri, await withKinds(options));
  }
  const location = await locate(uri, options);
  const { store, path } = location;
  if (!(await store.stat(path))) {
    for await (const _file of store.list(path)) {
      return (await import('../tracking/models.js')).loadModelFolder(location, await withKinds(options));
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

/**
 * Opens a model file, a Spark or MLflow model folder, or an `s3://`, `runs:/` or `models:/` URI. `Input` and `Value`
 * are the types that `autopipe types` prints.
 *
 * @example
 * ```ts
 * import { loadModel, readTable, saveModel, train } from '@autopipe/sdk';
 *
 * const { model } = await train(await readTable('rides.csv'), { target: 'price', model: 'linear', folds: 0 });
 * await saveModel('rides.autopipe', model);
 *
 * const loaded = await loadModel<{ city: string; distanceKm: number; hour: number }, number>('rides.autopipe');
 * console.log(loaded.predict({ city: 'FR', distanceKm: 7.5, hour: 9 }).prediction.toFixed(2));
 * ```
 */
export async function loadModel<Input extends object = object, Value extends PredictedValue = PredictedValue>(
  uri: string,
  options: LoadModelOptions = {},
): Promise<Model<Input, Value>> {
  return (await openModel(uri, options)) as Model<Input, Value>;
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

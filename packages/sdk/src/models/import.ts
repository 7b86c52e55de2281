// Models that another library saved.
import type { BoosterOptions } from '@autopipe/boosters';
import { AutopipeError, type Model, type Notice } from '@autopipe/core';
import { phrase, phraseOf } from '@autopipe/core/internal';
import type { Location } from '@autopipe/storage';
import { below } from '@autopipe/storage/internal';
import { locate, type StoreOptions } from '../locate.js';

/** What a LightGBM or XGBoost file does not say, and where to find the file. */
export interface ImportOptions extends BoosterOptions, StoreOptions {}

interface Listening {
  readonly onNotice?: (notice: Notice) => void;
}

/** The model in a LightGBM or XGBoost file, or `undefined` if the bytes are something else. */
export async function openBoosterFile(bytes: Uint8Array, { onNotice }: Listening = {}): Promise<Model | undefined> {
  const { isBoosterFile, readBoosterModel } = await import('@autopipe/boosters');
  return isBoosterFile(bytes) ? readBoosterModel(bytes, { onNotice }) : undefined;
}

/** The file in a folder that `mlflow.lightgbm` or `mlflow.xgboost` saved. */
async function boosterIn(folder: Location): Promise<Location | undefined> {
  const { store, path } = below(folder, 'MLmodel');
  if (!(await store.stat(path))) return undefined;
  const file = await (await import('@autopipe/tracking/internal')).boosterFileIn(await store.read(path));
  return file === undefined ? undefined : below(folder, file);
}

async function readBooster({ store, path }: Location, name: string, options: BoosterOptions): Promise<Model> {
  const { readBoosterModel } = await import('@autopipe/boosters');
  const bytes = await store.read(path);
  try {
    return readBoosterModel(bytes, options);
  } catch (error) {
    if (!(error instanceof AutopipeError)) throw error;
    throw new AutopipeError(error.code, phrase`${name}: ${phraseOf(error)}`, { ...error.details, file: name });
  }
}

/** A folder that Spark saved, or that MLflow saved around a model of Spark's, LightGBM's or XGBoost's. */
export async function openForeignFolder(folder: Location, { onNotice }: Listening = {}): Promise<Model> {
  const booster = await boosterIn(folder);
  if (booster) return readBooster(booster, booster.path, { onNotice });
  return (await import('@autopipe/spark-model')).readSparkModel(folder);
}

/**
 * Opens a LightGBM or XGBoost model with names that its file lacks: those of its columns, classes, categories or
 * target. Without such names, `loadModel` does the same.
 */
export async function importModel(uri: string, options: ImportOptions = {}): Promise<Model> {
  const isTracked = /^(runs|models):/.test(uri);
  const place = isTracked
    ? await (await import('../tracking/runs.js')).defaultTracker().locate(uri)
    : await locate(uri, options);
  const isFile = (await place.store.stat(place.path)) !== undefined;
  const file = isFile ? place : await boosterIn(place);
  if (!file) throw new AutopipeError('not-found', `There is no LightGBM or XGBoost model at ${uri}.`, { file: uri });
  return readBooster(file, uri, options);
}

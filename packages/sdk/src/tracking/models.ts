import { AutopipeError, Model, type Notice, type StageKind } from '@autopipe/core';
import type { Location } from '@autopipe/storage';
import { below } from '@autopipe/storage/internal';
import { activeRun, type Tracker } from '@autopipe/tracking';
import { isModelUri, MODEL_FILE, parseModelUri, pinModelUri, tagNames } from '@autopipe/tracking/internal';
import { allStages } from '../models/all-stages.js';
import { openBoosterFile, openForeignFolder } from '../models/import.js';
import { defaultTracker } from './runs.js';

export interface TrackedModelOptions {
  /** By default, the server at `MLFLOW_TRACKING_URI`, or else the local folder. */
  readonly tracker?: Tracker;
  /** Stages of your own that the model uses. */
  readonly stages?: readonly StageKind[];
}

interface Opening {
  readonly kinds: readonly StageKind[];
  readonly onNotice?: (notice: Notice) => void;
}

/** A folder that Spark or MLflow would load. If it holds our own file, that is what is read. */
export async function loadModelFolder(folder: Location, { kinds, onNotice }: Opening): Promise<Model> {
  const { store, path } = below(folder, MODEL_FILE);
  if (await store.stat(path)) return Model.fromBytes(await store.read(path), kinds);
  return openForeignFolder(folder, { onNotice });
}

async function isEmpty({ store, path }: Location): Promise<boolean> {
  const files = store.list(path)[Symbol.asyncIterator]();
  const { done } = await files.next();
  await files.return?.();
  return done === true;
}

/** The model at a `runs:/` or `models:/` URI. */
export async function loadTrackedModel(
  uri: string,
  { kinds, onNotice, tracker = defaultTracker() }: Opening & { tracker?: Tracker },
): Promise<Model> {
  const place = await tracker.locate(uri);
  if (await place.store.stat(place.path)) {
    const bytes = await place.store.read(place.path);
    return (await openBoosterFile(bytes, { onNotice })) ?? Model.fromBytes(bytes, kinds);
  }
  if (await isEmpty(place)) {
    throw new AutopipeError('not-found', `There is no model at ${uri}. \`autopipe runs show\` lists a run's models.`);
  }
  return loadModelFolder(place, { kinds, onNotice });
}

/**
 * `models:/NAME/3` for an alias, a stage or `latest` that points at version 3 now. It reads no model, so a server can
 * ask often. Any other URI or path comes back as it is.
 */
export async function resolveModelUri(
  uri: string,
  options: Pick<TrackedModelOptions, 'tracker'> = {},
): Promise<string> {
  return isModelUri(uri) ? pinModelUri(options.tracker ?? defaultTracker(), uri) : uri;
}

/** A registered pipeline with no learner, to put at the head of another. The active run records which version it was. */
export async function loadFeatureSet(uri: string, options: TrackedModelOptions = {}): Promise<Model> {
  const { tracker = defaultTracker(), stages = [] } = options;
  const pinned = await pinModelUri(tracker, uri);
  const model = await loadTrackedModel(pinned, { tracker, kinds: [...allStages, ...stages] });
  if (model.output) {
    throw new AutopipeError('bad-param', `${uri} predicts, so it is not a feature set. \`loadModel\` loads it.`);
  }
  const reference = parseModelUri(pinned);
  if (reference.kind === 'version')
    await activeRun()?.setTags({ [tagNames.featureSet + reference.name]: reference.selector });
  return model;
}

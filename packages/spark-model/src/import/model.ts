import { AutopipeError, featureStages, Model, type ColumnTypes } from '@autopipe/core';
import { assembleModel } from '@autopipe/core/internal';
import { linearStages, neuralStages, treeStages } from '@autopipe/learn';
import type { Location } from '@autopipe/storage';
import { below, listFiles } from '@autopipe/storage/internal';
import { OWN_FILE, SavedFolder } from '../saved/folder.js';
import { inferSchema } from './schema.js';
import { readFolderStages } from './stages.js';

export interface SparkImportOptions {
  /** The types that input columns had in Spark, for those that the stages do not show. */
  readonly types?: ColumnTypes;
}

async function readOwnFile(folder: SavedFolder): Promise<Model> {
  const [{ autoStages }, { tuningStages }] = await Promise.all([
    import('@autopipe/auto/stages'),
    import('@autopipe/tuning'),
  ]);
  const kinds = [...featureStages, ...linearStages, ...treeStages, ...neuralStages, ...autoStages, ...tuningStages];
  return Model.fromBytes(await folder.read(OWN_FILE), kinds);
}

async function readFolder(folder: SavedFolder, types: ColumnTypes): Promise<Model> {
  const { place, names } = folder;
  if (names.includes(OWN_FILE)) return readOwnFile(folder);
  if (names.includes('MLmodel')) {
    const inner = await (await import('./mlflow.js')).openMlflow(folder);
    return readFolder(inner.folder, { ...inner.types, ...types });
  }
  if (folder.parts('metadata').length === 0) {
    const inner = names
      .map((name) => /^(.+?)\/(MLmodel$|metadata\/part-)/.exec(name)?.[1])
      .filter((path) => path !== undefined);
    const nearest = inner.sort((a, b) => a.length - b.length).at(0);
    const advice = nearest === undefined ? '' : ` There is one in ${place}/${nearest}.`;
    throw new AutopipeError('not-found', `There is no Spark model at ${place}: it has no metadata folder.${advice}`, {
      file: place,
    });
  }
  const saved = await readFolderStages(folder);
  return assembleModel({ ...inferSchema(saved, types), provenance: { sparkVersion: saved.sparkVersion } });
}

/**
 * Opens a folder that Spark 2.4 or later saved: a PipelineModel, a tuner's best model, a single model, or an MLflow
 * model with the spark flavor.
 */
export async function readSparkModel(location: Location, { types = {} }: SparkImportOptions = {}): Promise<Model> {
  const names = (await listFiles(location)).map(({ name }) => name);
  const read = (name: string): Promise<Uint8Array> => location.store.read(below(location, name).path);
  return readFolder(new SavedFolder(location.path.replace(/\/+$/, ''), names, read), types);
}

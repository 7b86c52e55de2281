import { mkdir, rename } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { AutopipeError, type Model, type Notice } from '@autopipe/core';
import { suggest } from '@autopipe/core/internal';
import { localStore, type Location } from '@autopipe/storage';
import { below, listFiles, withTemporary } from '@autopipe/storage/internal';
import { locate, type StoreOptions } from '../locate.js';

/** What `exportModel` writes. */
export interface ExportOptions extends StoreOptions {
  /**
   * `spark` is a folder for `PipelineModel.load`, and `mlflow` one for `mlflow.pyfunc`, `mlflow.spark` and
   * `mlflow.onnx`. `onnx` is a file for ONNX Runtime, and `autopipe` our own model file.
   */
  readonly format: 'spark' | 'mlflow' | 'onnx' | 'autopipe';
  /** For a model with ranges: adds `prediction_low` and `prediction_high` at this level, such as 0.9. */
  readonly interval?: number;
  /** Hears what the export leaves behind, and where the other system may score differently. */
  readonly onNotice?: (notice: Notice) => void;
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
  await withTemporary(path, async (scratch) => {
    await writeFiles({ store: localStore, path: join(scratch, 'new') }, files);
    await mkdir(path, { recursive: true });
    await rename(path, join(scratch, 'old'));
    await rename(join(scratch, 'new'), path);
  });
}

async function replaceFolder(folder: Location, uri: string, build: () => Promise<Files>): Promise<void> {
  const existing = await listFiles(folder);
  const isFile = (await folder.store.stat(folder.path)) !== undefined;
  if (isFile || (existing.length > 0 && !existing.some(({ name }) => marksModel(name)))) {
    throw new AutopipeError('exists', `${uri} exists and is not a model's folder, so it is left alone. Name another.`, {
      file: uri,
    });
  }
  const files = await build();
  if (folder.store === localStore) return replaceLocalFolder(resolve(folder.path), files);
  for (const { path } of existing.sort((a, b) => Number(marksModel(b.name)) - Number(marksModel(a.name)))) {
    await folder.store.delete(path);
  }
  await writeFiles(folder, files);
}

const sparkFiles = async (model: Model, options: ExportOptions & { withModelFile?: boolean }): Promise<Files> =>
  (await import('@autopipe/spark-model')).sparkModelFiles(model, options);

const onnxFile = async (model: Model, options: ExportOptions): Promise<Uint8Array> =>
  (await import('@autopipe/onnx')).onnxModelBytes(model, options);

/** A flavor that the model cannot have is left out with a notice, but one of the two must be there. */
async function mlflowFiles(model: Model, options: ExportOptions): Promise<Files> {
  const { flavorsOf, modelFolder } = await import('@autopipe/tracking/internal');
  const notices = new Map<string, Notice>();
  const onNotice = (notice: Notice): void => void notices.set(notice.message, notice);
  const spark = sparkFiles(model, { ...options, onNotice, withModelFile: false });
  const flavors = await flavorsOf(model, {
    sparkFiles: () => spark,
    onnxFile: () => onnxFile(model, { ...options, onNotice }),
    onNotice,
  });
  if (!flavors.onnx) await spark;
  for (const notice of notices.values()) options.onNotice?.(notice);
  return (await modelFolder(model, { ...flavors, hasRange: options.interval !== undefined })).files;
}

function ownFile(model: Model, { interval }: ExportOptions): Uint8Array {
  if (interval === undefined) return model.toBytes();
  const message = "Autopipe's own file keeps the ranges of every level. Ask for one when you predict.";
  throw new AutopipeError('bad-param', message, { param: 'interval' });
}

type Format =
  | { readonly folder: (model: Model, options: ExportOptions) => Promise<Files> }
  | { readonly file: (model: Model, options: ExportOptions) => Uint8Array | Promise<Uint8Array> };

const formats: Readonly<Record<ExportOptions['format'], Format>> = {
  spark: { folder: sparkFiles },
  mlflow: { folder: mlflowFiles },
  onnx: { file: onnxFile },
  autopipe: { file: ownFile },
};

/** Writes a model for another system. A file is replaced atomically. A folder is replaced only if it holds a model. */
export async function exportModel(uri: string, model: Model, options: ExportOptions): Promise<void> {
  if (!Object.hasOwn(formats, options.format)) {
    const message = `There is no such export format. ${suggest(options.format ?? '', Object.keys(formats))}`;
    throw new AutopipeError('bad-param', message, { param: 'format' });
  }
  const format = formats[options.format];
  const place = await locate(uri, options);
  if ('folder' in format) await replaceFolder(place, uri, () => format.folder(model, options));
  else await place.store.write(place.path, await format.file(model, options), { overwrite: true });
}

// The files of a training job. They are checked before it starts, and a write that still fails never costs the model.
import { mkdtemp, rmdir } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { TrainResult } from '@autopipe/auto';
import { AutopipeError, type Model } from '@autopipe/core';
import { messageOf, option, phrase } from '@autopipe/core/internal';
import { localStore } from '@autopipe/storage';
import { MODEL_FILE } from '@autopipe/tracking/internal';
import type { EngineOptions } from '../tables/engine.js';
import { locate, type StoreOptions } from '../locate.js';
import { namesOnCluster } from './lineage.js';
import {
  trackAndSave,
  type TrackedTraining,
  type TrackTrainingOptions,
  type TrainingJob,
  type Work,
} from './training.js';

export interface SavingOptions<Result> extends TrackTrainingOptions, StoreOptions, Pick<EngineOptions, 'engine'> {
  readonly out: string;
  /** Where the report goes. */
  readonly html?: string;
  /** Makes the report. The run's copy, which must show no private value, is made with `isTracked`. */
  readonly renderReport: (result: Result, isTracked: boolean) => Promise<string>;
  readonly signal?: AbortSignal;
}

/** Fails as writing to this path or URI would, and changes nothing there. */
export async function checkWritable(uri: string, options: StoreOptions = {}): Promise<void> {
  const { store, path } = await locate(uri, options);
  await store.checkWritable?.(path);
}

/** Writes the model to a new private folder on the first disk that takes it, and returns its path. */
async function rescue(model: Model): Promise<string | undefined> {
  for (const parent of [tmpdir(), '.', homedir()]) {
    const folder = await mkdtemp(resolve(parent, 'autopipe-')).catch(() => undefined);
    if (folder === undefined) continue;
    try {
      await localStore.write(join(folder, MODEL_FILE), model.toBytes());
      return join(folder, MODEL_FILE);
    } catch {
      await rmdir(folder).catch(() => undefined);
    }
  }
  return undefined;
}

function withSentence(error: unknown, sentence: string): AutopipeError {
  const { code = 'io-failed', details = {} } = error instanceof AutopipeError ? error : {};
  return new AutopipeError(code, `${messageOf(error)} ${sentence}`, details, { cause: error });
}

async function saveFiles<Result extends TrainResult>(
  settings: SavingOptions<Result>,
  result: Result,
  job: TrainingJob,
): Promise<AutopipeError[]> {
  const { out, html, renderReport, signal } = settings;
  const failures: AutopipeError[] = [];
  async function write(uri: string, bytes: Uint8Array): Promise<void> {
    const { store, path } = await locate(uri, settings);
    await store.write(path, bytes, { overwrite: true, signal });
  }
  try {
    await write(out, result.model.toBytes());
  } catch (error) {
    signal?.throwIfAborted();
    const copy = await rescue(result.model);
    const outcome = copy === undefined ? 'No other folder took the model.' : `The model is saved as ${copy} instead.`;
    failures.push(withSentence(error, outcome));
  }
  if (html === undefined) return failures;
  try {
    job.report('report.html', await renderReport(result, true));
    await write(html, Buffer.from(await renderReport(result, false)));
  } catch (error) {
    signal?.throwIfAborted();
    failures.push(withSentence(error, failures.length === 0 ? `The model is saved as ${out}.` : 'There is no report.'));
  }
  return failures;
}

/** Checks that the model and the report can be written, does `work` as a run, and writes them. */
export async function trainAndSave<Result extends TrainResult>(
  settings: SavingOptions<Result>,
  work: Work<Result>,
): Promise<TrackedTraining<Result>> {
  const { out, html, engine, source } = settings;
  if (html !== undefined && resolve(html) === resolve(out) && !out.startsWith('/dev/')) {
    const message = phrase`${option('out')} and ${option('html')} name the same file, so the report would replace the model.`;
    throw new AutopipeError('bad-param', message, { param: 'html' });
  }
  await checkWritable(out, settings);
  if (html !== undefined) await checkWritable(html, settings);
  const nameOf = namesOnCluster(engine, [source]);
  return trackAndSave({ ...settings, nameOf }, work, (result, job) => saveFiles(settings, result, job));
}

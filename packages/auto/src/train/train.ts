import { Frame } from '@autopipe/core';
import { coded, collectFrame, type RowSource } from '@autopipe/core/internal';
import { warmSearchThreads } from '../search/index.js';
import { localBackend } from './local/backend.js';
import { resolveSettings, type TrainOptions } from './options.js';
import { runTraining, type TrainResult } from './trainer.js';

/** From this size on, even a single fit runs on threads, so they are started while the columns are looked at. */
const CELLS_FOR_THREADS = 100_000;

/**
 * From a table and a target to a model: it detects the task, holds rows out, chooses columns, compares learners by
 * cross-validation, scores the best on the holdout beside a naive baseline, and fits it again on all rows.
 */
export async function train(table: Frame | RowSource<object>, options: TrainOptions): Promise<TrainResult> {
  const started = performance.now();
  const { signal, onNotice, drop, target, pipeline } = resolveSettings(options);
  // A pipeline of the user's gets a frame's columns as they are.
  const frame =
    pipeline && table instanceof Frame
      ? table
      : await collectFrame(table, { signal, onNotice, whole: [target, ...drop] });
  const settings = resolveSettings(options, frame.names);
  if (frame.numRows * frame.names.length >= CELLS_FOR_THREADS && !settings.pipeline)
    warmSearchThreads(settings.threads);
  try {
    return await runTraining(localBackend(frame, settings), settings, started);
  } catch (error) {
    throw coded(error);
  }
}

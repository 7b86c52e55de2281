import { Frame, type Task } from '@autopipe/core';
import { coded, collectFrame, type ColumnName, type RowSource } from '@autopipe/core/internal';
import { warmSearchThreads } from '../search/index.js';
import { localBackend } from './local/backend.js';
import { resolveSettings, type Settings, type TrainOptions } from './options.js';
import { runTraining, type TrainResult } from './trainer.js';
import type { RowTrainOptions, RowTrainResult } from './typed.js';

/** From this size on, even a single fit runs on threads, so they are started while the columns are looked at. */
const CELLS_FOR_THREADS = 100_000;

function warmWorkers(frame: Frame, { pipeline, folds, holdout, threads }: Settings): void {
  if (pipeline || frame.numRows * frame.names.length < CELLS_FOR_THREADS) return;
  const isOneFit = folds === 0 && holdout === 0;
  warmSearchThreads(isOneFit ? 1 : threads);
}

/**
 * From a table and a target to a model: it detects the task, holds rows out, chooses columns, compares learners by
 * cross-validation, scores the best on the holdout beside a naive baseline, and fits it again on all rows.
 *
 * Given an array or an async iterable of objects, it infers the types of the model's input and prediction.
 *
 * @example
 * ```ts
 * import { train } from '@autopipe/sdk';
 *
 * const flats = Array.from({ length: 60 }, (_, at) => ({ area: 30 + ((at * 37) % 50), lift: at % 3 === 0 }));
 * const rows = flats.map((flat) => ({ ...flat, rent: 9.5 * flat.area + (flat.lift ? 80 : 0) }));
 *
 * const { model, report } = await train(rows, { target: 'rent', model: 'linear' });
 * console.log(report.verdict.message, model.predict({ area: 55, lift: true }).prediction.toFixed(0));
 * ```
 */
export function train<
  Row extends object,
  const Target extends ColumnName<Row>,
  const Dropped extends ColumnName<Row> = never,
  const Weight extends ColumnName<Row> = never,
  const GivenTask extends Task | undefined = undefined,
  const GivenObjective extends TrainOptions['objective'] = undefined,
>(
  rows: RowSource<Row>,
  options: RowTrainOptions<ColumnName<NoInfer<Row>>, Target, Dropped, Weight, GivenTask, GivenObjective> & {
    readonly pipeline?: undefined;
    readonly prepare?: undefined;
  },
): Promise<RowTrainResult<Row, Target, Dropped | Weight, GivenTask, GivenObjective>>;
/** Trains on rows with stages of your own, which may add columns, or on rows of no known type. An option may name any column. */
export function train<
  Row extends object,
  const Target extends string,
  const Weight extends string = never,
  const GivenTask extends Task | undefined = undefined,
  const GivenObjective extends TrainOptions['objective'] = undefined,
  Own extends TrainOptions['pipeline'] = undefined,
>(
  rows: RowSource<Row>,
  options: RowTrainOptions<string, Target, string, Weight, GivenTask, GivenObjective> &
    (
      | { readonly prepare: NonNullable<TrainOptions['prepare']> }
      | { readonly pipeline: Own & object }
      | (string extends ColumnName<Row> ? object : never)
    ),
): Promise<RowTrainResult<Row, Target, Weight, GivenTask, GivenObjective, Own extends undefined ? never : null>>;
/** Trains on a frame, or on its batches. */
export function train(table: Frame | AsyncIterable<Frame>, options: TrainOptions): Promise<TrainResult>;
export async function train(table: Frame | RowSource, options: Omit<TrainOptions, 'monotone'>): Promise<object> {
  const started = performance.now();
  const { signal, onNotice, drop, target, pipeline } = resolveSettings(options);
  // A pipeline of the user's gets a frame's columns as they are.
  const frame =
    pipeline && table instanceof Frame
      ? table
      : await collectFrame(table, { signal, onNotice, whole: [target, ...drop] });
  const settings = resolveSettings(options, frame.names);
  warmWorkers(frame, settings);
  try {
    return await runTraining(localBackend(frame, settings), settings, started);
  } catch (error) {
    throw coded(error);
  }
}

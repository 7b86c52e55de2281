import { AutopipeError, Frame, type Model, type Notice } from '@autopipe/core';
import { mergeNotices } from '@autopipe/core/internal';
import { DriftMonitor } from './monitor.js';
import type { DriftReport } from './types.js';

export interface DriftOptions {
  /** Hears of values that could not be read, and of predictions that could not be made. */
  readonly onNotice?: (notice: Notice) => void;
  readonly signal?: AbortSignal;
}

/** Compares a table, whole or in batches, with the data that a model was trained on: each input, and the prediction. */
export async function drift(
  model: Model,
  data: Frame | Iterable<Frame> | AsyncIterable<Frame>,
  { onNotice, signal }: DriftOptions = {},
): Promise<DriftReport> {
  const monitor = new DriftMonitor(model);
  let notices: Notice[] = [];
  let scoring = monitor.watchesPrediction;
  for await (const frame of data instanceof Frame ? [data] : data) {
    signal?.throwIfAborted();
    let scored: Frame | undefined;
    try {
      if (scoring) scored = model.score(frame, { firstRow: monitor.rows });
    } catch (error) {
      // A model that refuses a gap or a new category has met the very drift that is to be reported.
      if (!(error instanceof AutopipeError)) throw error;
      notices.push({ code: 'prediction-skipped', message: `The prediction is not compared. ${error.message}` });
      scoring = false;
    }
    notices = mergeNotices([...notices, ...monitor.addFrame(frame, scored)]);
  }
  if (monitor.rows === 0) throw new AutopipeError('no-rows', 'The data has no rows to compare with the baseline.');
  for (const notice of notices) onNotice?.(notice);
  const report = monitor.report();
  return scoring ? report : { ...report, drifted: report.columns.some((column) => column.drifted), prediction: [] };
}

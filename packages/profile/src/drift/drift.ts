import { AutopipeError, Frame, type Model, type Notice } from '@autopipe/core';
import { matchFields, matchName, mergeNotices, missingColumn, namesInWords, toFrame } from '@autopipe/core/internal';
import { DriftMonitor } from './monitor.js';
import type { ColumnDrift, DriftReport } from './types.js';

export interface DriftOptions {
  /** Columns to leave out, such as a date that is expected to move on. `prediction` leaves out the prediction. */
  readonly ignore?: readonly string[];
  /** Hears of values that could not be read, and of predictions that could not be made. */
  readonly onNotice?: (notice: Notice) => void;
  /** Stops the comparison between two batches. */
  readonly signal?: AbortSignal;
}

const hasDrifted = ({ drifted }: ColumnDrift): boolean => drifted;

/** The names as the model spells them. One that is in neither the model nor the data is a slip, and would hide nothing. */
function ignoredNames(ignore: readonly string[], model: Model, frame: Frame): string[] {
  const own = [...model.inputs.map(({ name }) => name), 'prediction'];
  const others = [...frame.names, ...(model.target ? [model.target.name] : [])];
  return ignore.map((name) => {
    const match = matchName(name, own) ?? matchName(name, others);
    if (match === undefined) throw missingColumn(name, own);
    return match;
  });
}

/** The data need not have a column that is ignored. */
function withGapsFor(ignored: readonly string[], { inputs }: Model, frame: Frame): Frame {
  const matches = matchFields(inputs, frame.names);
  return inputs
    .filter(({ name }, at) => matches[at] === undefined && ignored.includes(name))
    .reduce((whole, { name }) => whole.withColumn(name, new Array<null>(frame.numRows).fill(null)), frame);
}

type DriftData = Frame | readonly object[] | Iterable<Frame> | AsyncIterable<Frame>;

async function* batchesOf(data: DriftData, { inputs }: Model): AsyncIterable<Frame> {
  const isRows = Array.isArray(data) && !(data[0] instanceof Frame);
  const isBatches =
    !isRows && !(data instanceof Frame) && (Symbol.iterator in Object(data) || Symbol.asyncIterator in Object(data));
  for await (const batch of isBatches && typeof data !== 'string' ? data : [data]) {
    yield toFrame(batch as Frame | readonly object[], { fields: inputs });
  }
}

/**
 * Compares a table with the data that a model was trained on: each input, and the prediction. The table is a frame, an
 * array of objects, or frames that come in batches.
 *
 * @example
 * ```ts
 * import { drift, train } from '@autopipe/sdk';
 *
 * const flats = (scale: number) => Array.from({ length: 200 }, (_, at) => ({ area: scale * (30 + (at % 50)), rent: 9 * (at % 50) }));
 * const { model } = await train(flats(1), { target: 'rent', model: 'linear' });
 * const report = await drift(model, flats(2));
 * console.log(report.drifted, report.columns[0].message);
 * ```
 */
export async function drift(
  model: Model,
  data: Frame | readonly object[] | Iterable<Frame> | AsyncIterable<Frame>,
  { ignore = [], onNotice, signal }: DriftOptions = {},
): Promise<DriftReport> {
  const monitor = new DriftMonitor(model);
  let notices: Notice[] = [];
  let ignored: string[] | undefined;
  let scoring = monitor.watchesPrediction;
  const skipPrediction = (why: string): void => {
    notices.push({ code: 'prediction-skipped', message: `The prediction is not compared. ${why}` });
    scoring = false;
  };
  for await (const batch of batchesOf(data, model)) {
    signal?.throwIfAborted();
    ignored ??= ignoredNames(ignore, model, batch);
    if (ignored.includes('prediction')) scoring = false;
    const frame = withGapsFor(ignored, model, batch);
    let scored: Frame | undefined;
    try {
      if (scoring) scored = model.score(frame, { firstRow: monitor.rows });
    } catch (error) {
      // A model that refuses a gap or a new category has met the very drift that is to be reported.
      if (!(error instanceof AutopipeError)) throw error;
      skipPrediction(error.message);
    }
    notices = mergeNotices([...notices, ...monitor.addFrame(frame, scored)]);
  }
  if (monitor.rows === 0) throw new AutopipeError('no-rows', 'The data has no rows to compare with the baseline.');

  const report = monitor.report();
  const columns = report.columns.filter(({ name }) => !ignored?.includes(name));
  const ignoredDrift = report.columns.filter((column) => column.drifted && !columns.includes(column));
  if (scoring && ignoredDrift.length > 0 && !columns.some(hasDrifted) && report.prediction.some(hasDrifted)) {
    skipPrediction(`It has moved with the ignored ${namesInWords(ignoredDrift.map(({ name }) => name))}.`);
  }
  for (const notice of notices) onNotice?.(notice);
  const prediction = scoring ? report.prediction : [];
  const drifted = [...columns, ...prediction].some(hasDrifted);
  return { ...report, drifted, ...(ignore.length > 0 && { ignored }), columns, prediction };
}

import { AutopipeError, type Column, type FitOptions, type Frame, type Notice, type Pipeline } from '@autopipe/core';
import { allRows, counted, mergeNotices, quote, seededRandom, stagesFor, stagesOf } from '@autopipe/core/internal';

export interface ValidateOptions extends Omit<FitOptions, 'onNotice'> {
  /** The most rows to try the pipeline on. Default 1,000. */
  readonly sampleSize?: number;
}

/** Something wrong with a pipeline. An `error` stops it or makes its model useless; a `warning` does not. */
export interface PipelineProblem extends Notice {
  readonly severity: 'error' | 'warning';
  readonly stage?: string;
}

/** The share of the sample that is kept from the fit, to show how new rows fare. */
const UNSEEN_SHARE = 0.2;

const isNotFinite = (column: Column): boolean => column.type === 'double' && !column.values.every(Number.isFinite);

async function tryOut(
  pipeline: Pipeline,
  frame: Frame,
  { sampleSize = 1000, ...options }: ValidateOptions,
  found: PipelineProblem[],
): Promise<void> {
  pipeline.transformSchema(frame.schema);
  if (frame.numRows === 0) throw new AutopipeError('no-rows', 'There are no rows to try the pipeline on.');
  const rows = seededRandom(options.seed ?? 0)
    .shuffle(allRows(frame.numRows))
    .subarray(0, sampleSize);
  const sample = frame.take(rows.toSorted());
  const notices: Notice[] = [];
  const onNotice = (notice: Notice): void => void notices.push(notice);
  const model = await pipeline.fit(frame.take(rows.subarray(Math.floor(UNSEEN_SHARE * rows.length)).toSorted()), {
    ...options,
    onNotice,
  });
  // Each of these is looked for again below, in the whole sample.
  const ofFitting = notices.splice(0).filter(({ code }) => !['skipped', 'unseen', 'missing', 'leak'].includes(code));
  const made = model.output ? model.score(sample, { onNotice }) : model.transform(sample, { onNotice });
  found.push(
    ...mergeNotices([...ofFitting, ...notices]).map((notice) => ({ ...notice, severity: 'warning' as const })),
  );

  const { target, output } = model;
  const lastColumns = output ? [output.predictionCol] : ['features'].filter((name) => made.has(name));
  if (target && stagesFor(stagesOf(model), lastColumns).inputs.has(target.name)) {
    found.push({
      severity: 'error',
      code: 'leak',
      column: target.name,
      message: `The target ${quote(target.name)} is among the features. Take it out of them.`,
    });
  }
  const prediction = output && made.column('prediction');
  if (prediction && !prediction.validity && isNotFinite(prediction)) {
    const message = `Some of the ${counted(made.numRows, 'prediction')} are not finite. Impute the gaps before a linear model.`;
    found.push({ severity: 'error', code: 'bad-prediction', message });
  }
}

/**
 * Dry-runs a pipeline's schema, fits it on a sample and applies it to rows that it was not fitted on. It returns the
 * problems that it met, and none for a sound pipeline.
 */
export async function validatePipeline(
  pipeline: Pipeline,
  frame: Frame,
  options: ValidateOptions = {},
): Promise<PipelineProblem[]> {
  const { sampleSize } = options;
  if (sampleSize !== undefined && !(Number.isInteger(sampleSize) && sampleSize > 0)) {
    throw new AutopipeError('bad-param', `sampleSize must be a whole number from 1 up, not ${sampleSize}.`, {
      param: 'sampleSize',
    });
  }
  const found: PipelineProblem[] = [];
  try {
    await tryOut(pipeline, frame, options, found);
  } catch (error) {
    if (!(error instanceof AutopipeError)) throw error;
    const { column, stage, row } = error.details;
    const message = row === undefined ? error.message : `${error.message} (Rows are counted within a sample.)`;
    found.unshift({
      severity: 'error',
      code: error.code,
      message,
      ...(column !== undefined && { column }),
      ...(stage !== undefined && { stage }),
    });
  }
  return found;
}

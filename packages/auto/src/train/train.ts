import type { Frame, Model, Notice } from '@autopipe/core';
import { annotateModel, breathe } from '@autopipe/core/internal';
import { warmThreads } from '@autopipe/core/threads';
import type { Profile } from '@autopipe/profile';
import { buildBaseline, quickProfile } from '@autopipe/profile/internal';
import { scoreLabelled, type Scored } from '@autopipe/tuning/internal';
import { microsecondsPerRow } from '../report/cost.js';
import type { TrainingRecord, TrainReport } from '../report/types.js';
import { sampleRows } from '../search/arena.js';
import { Deadline } from '../search/deadline.js';
import { fitMember } from '../search/jobs.js';
import { assess, dataAlerts, type Assessment } from './assess.js';
import { trainAutomatically } from './automatic.js';
import { pipelineTask, trainPipeline } from './given-pipeline.js';
import { settle, type TrainOptions } from './options.js';
import { methodOf } from './partition.js';
import { readTable, type Table, type Trained } from './table.js';

export interface TrainResult {
  /** Fitted on every row that has a target. */
  readonly model: Model;
  readonly report: TrainReport;
  /** Of the training rows, as far as choosing columns needed it: without distributions or duplicates. */
  readonly profile: Profile;
}

/** The share of a budget that fitting may use. The rest is for scoring the holdout and describing the data. */
const FITTING_SHARE = 0.85;
/** From this size on, even a single fit runs on threads. */
const CELLS_FOR_THREADS = 100_000;
/** More rows than these would sharpen the drift baseline far beyond any drift that counts. */
const BASELINE_ROWS = 65_536;
const IN_SAMPLE_ROWS = 5000;
/** A wide table gives fewer, down to what is still several times finer than such drift. */
const BASELINE_CELLS = 2 ** 21;
const FEWEST_BASELINE_ROWS = 8192;

function driftBaseline({ frame, settings }: Table, model: Model, unseen: Scored | undefined): unknown {
  const sample = (from: Frame, rows: number): Frame =>
    from.numRows > rows ? from.take(sampleRows(from.numRows, rows, settings.seed)) : from;
  const { prediction, probability } = unseen ?? scoreLabelled(model, sample(frame, IN_SAMPLE_ROWS)).scored;
  const predictions = prediction && { prediction, probabilities: probability, inSample: unseen === undefined };
  const inputs = frame.select(...model.inputs.map(({ name }) => name));
  const rows = Math.max(
    FEWEST_BASELINE_ROWS,
    Math.min(BASELINE_ROWS, Math.floor(BASELINE_CELLS / model.inputs.length)),
  );
  return buildBaseline(model.inputs, sample(inputs, rows), model.output, predictions);
}

function untunedAlert({ settings, target }: Table, { tunedFor }: Trained): Notice[] {
  if (settings.balance === 'none' || tunedFor || target.task !== 'binary') return [];
  return [
    {
      code: 'untuned-threshold',
      message:
        'With no folds to tune it on, the threshold stays at 0.5, and the probabilities are those of balanced classes.',
    },
  ];
}

function recordOf(
  total: number,
  table: Table,
  trained: Trained,
  { verdict, alerts, holdout, baseline, interval, importances }: Assessment,
): TrainingRecord {
  const { settings, target, frame, training, metric } = table;
  const { model, tunedFor, dropped, columns, candidates, chosen } = trained;
  const { classes, threshold = 0.5, task = target.task } = model.output ?? {};
  const counts = new Map(target.classes.map(({ name, count }) => [name, count]));
  const record: TrainingRecord = {
    task,
    target: settings.target,
    metric,
    seed: settings.seed,
    classes: classes?.map((name) => ({ name, count: counts.get(name) ?? 0 })),
    rows: {
      total,
      used: frame.numRows,
      missingTarget: total - frame.numRows,
      training: training.numRows,
      holdout: frame.numRows - training.numRows,
      searched: trained.searchedRows,
    },
    validation: { ...methodOf(target, settings), folds: trained.folds },
    used: model.inputs.map(({ name }) => name),
    dropped,
    columns,
    alerts:
      verdict.code === 'no-better'
        ? [{ code: 'no-better-than-baseline', message: verdict.message }, ...alerts]
        : alerts,
    candidates,
    chosen,
    holdout,
    baseline,
    interval,
    verdict,
    threshold: task === 'binary' && classes ? { value: threshold, positive: classes[1], tunedFor } : undefined,
    importances,
  };
  // What is returned, what is saved and what `--json` prints are then the same value.
  return JSON.parse(JSON.stringify(record)) as TrainingRecord;
}

/**
 * From a table and a target to a model: it detects the task, holds rows out, chooses columns, compares learners by
 * cross-validation, scores the best on the holdout beside a naive baseline, and fits it again on all rows.
 */
export async function train(frame: Frame, options: TrainOptions): Promise<TrainResult> {
  const started = performance.now();
  const settings = settle(frame, options);
  const { pipeline, signal, onProgress } = settings;
  const deadline = new Deadline(settings.budget);
  const step = async (name: string): Promise<void> => {
    onProgress?.({ step: name, done: 0, total: 1 });
    await breathe();
    signal?.throwIfAborted();
  };

  if (frame.numRows * frame.names.length >= CELLS_FOR_THREADS && !pipeline) warmThreads(fitMember, settings.threads);
  await step('Looking at the columns');
  const table = readTable(frame, settings, pipeline ? pipelineTask(pipeline, settings) : settings.task);
  await breathe();
  const profile = quickProfile(table.training);
  // Checking passes over all rows again, and takes about as long as this first look at them did.
  const fitting = new Deadline(FITTING_SHARE * deadline.secondsLeft - (1.3 * (performance.now() - started)) / 1000);
  await breathe();
  const trained = await (pipeline
    ? trainPipeline(table, pipeline, fitting)
    : trainAutomatically(table, profile, fitting));

  await step('Checking the model');
  const doubts = await dataAlerts(
    table,
    profile,
    trained.model.inputs.map(({ name }) => name),
  );
  // Stray words matter only in a column that the model reads.
  const read = table.alerts.filter(
    ({ code, column }) => code !== 'stray-text' || !trained.dropped.some((one) => one.column === column),
  );
  await breathe();
  const assessment = await assess(
    table,
    trained,
    [...doubts, ...read, ...trained.alerts, ...untunedAlert(table, trained)],
    deadline,
  );
  await breathe();
  const record = recordOf(frame.numRows, table, trained, assessment);
  const model = annotateModel(trained.model, {
    provenance: { ...trained.model.data.provenance, ...settings.provenance },
    baseline: driftBaseline(table, trained.model, assessment.unseen),
    training: record,
  });
  // Timing the scorer may add only a little to the time that training took.
  const spare = Math.min(
    deadline.secondsLeft / 4,
    (settings.folds === 0 ? 0.01 : 0.1) * ((performance.now() - started) / 1000),
  );
  const size = {
    modelBytes: model.toBytes().length,
    microsecondsPerRow: microsecondsPerRow(model, table.frame, spare),
  };
  const { evaluation } = assessment;
  return {
    model,
    profile,
    report: {
      ...record,
      ...(evaluation && { evaluation }),
      cost: { seconds: Math.round(performance.now() - started) / 1000, ...size },
    },
  };
}

import type { TrainOptions, TrainReport, TrainResult } from '@autopipe/auto';
import { AutopipeError, Pipeline, pipeline } from '@autopipe/core';
import { messageOf, phrase, phraseOfError, type Phrase } from '@autopipe/core/internal';
import { localTracker, withLineage } from '@autopipe/tracking';
import type { Dataset, LineageJob, LineageOptions, ModelVersion, Run, RunOptions, Tracker } from '@autopipe/tracking';
import { checkExperiment, checkModelName, hasCode, redact, versionUri, warn } from '@autopipe/tracking/internal';
import { shareable } from '../reports-shareable.js';
import { defaultTracker, logAndRegister, unreachedRegistry, withRun } from './runs.js';

export interface TrackTrainingOptions
  extends Pick<RunOptions, 'experiment' | 'tracker' | 'onNotice'>, Pick<LineageOptions, 'nameOf'> {
  /** The path or URI of the data. */
  readonly source: string;
  /** The table, where `source` is a database. */
  readonly table?: string;
  /** The column to predict. */
  readonly target: string;
  /** Where the model is saved. */
  readonly out?: string;
  /** What `train` is given. They become the run's params. */
  readonly options?: Partial<TrainOptions>;
  /** Adds the model to the registry, as the next version of this name. */
  readonly register?: string;
  /** The run's name. Default `train TARGET`. */
  readonly runName?: string;
}

export interface TrainingJob {
  /** Says what was learned of the data in reading it. */
  input(dataset: Dataset): void;
  /** Adds a file, such as an HTML report, to the run's artifacts. */
  report(path: string, content: string | Uint8Array): void;
}

export interface TrackedTraining<Result> {
  readonly result: Result;
  /** Absent only if the run could be stored nowhere, which a notice tells of. */
  readonly runId?: string;
  readonly version?: ModelVersion;
}

/** The model was trained, but it, its report or its registration did not get where it was sent. */
export class IncompleteTrainingError<Result extends TrainResult = TrainResult> extends AutopipeError {
  /** The model and its report, which are whole. */
  readonly result: Result;
  /** The run that holds them, if one could be stored. */
  readonly runId?: string;

  constructor(code: string, message: Phrase, kept: TrackedTraining<Result>, cause: unknown) {
    super(code, message, cause instanceof AutopipeError ? cause.details : {}, { cause });
    this.result = kept.result;
    this.runId = kept.runId;
  }
}

const prefixed = <T>(prefix: string, values: Readonly<Record<string, T>> = {}): Record<string, T> =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}.${key}`, value]));

function optionParams({
  params,
  prepare,
  provenance: _provenance,
  signal: _signal,
  ...options
}: Partial<TrainOptions>): Record<string, unknown> {
  const given = Object.entries<unknown>(options)
    .filter(([, value]) => typeof value !== 'function' && !(Array.isArray(value) && value.length === 0))
    .map(([key, value]): [string, unknown] => [key, value instanceof Pipeline ? describePipeline(value) : value]);
  const prepared = prepare && describePipeline(pipeline([prepare].flat()));
  return { ...Object.fromEntries(given), prepare: prepared, ...prefixed('params', params) };
}

/** Without what a fitted stage has learned, which may be values of the data. */
const describePipeline = ({ data }: Pipeline): object[] =>
  data.stages.map(({ kind, id, params }) => ({ kind, id, params }));

function reportMetrics({
  metric,
  candidates,
  evaluation,
  holdout,
  baseline,
  threshold,
  cost,
}: TrainReport): Record<string, number> {
  const byClass = (evaluation?.classes ?? []).flatMap((figures) =>
    (['precision', 'recall', 'f1'] as const).map((name) => [`${name}_${figures.name}`, figures[name]] as const),
  );
  return {
    ...prefixed('holdout', holdout),
    ...prefixed('baseline', baseline),
    ...(candidates.length > 0 && { [`validation.${metric}`]: candidates[0].score }),
    ...Object.fromEntries(byClass),
    ...(threshold && { threshold: threshold.value }),
    seconds: cost.seconds,
  };
}

async function logResult(run: Run, result: TrainResult, options: Partial<TrainOptions>): Promise<void> {
  const { report, profile } = shareable(result);
  const { task, metric, seed, chosen, validation } = report;
  const decided = Object.entries({
    task,
    metric,
    seed,
    folds: validation.folds,
    validation: validation.method,
    chosen: chosen.description,
    // The params of a blend's members are in its child runs.
    ...(chosen.members.length === 1 && prefixed('chosen', chosen.members[0].params)),
  });
  const json = (value: unknown): string =>
    JSON.stringify(
      value,
      (_, item: unknown) => (typeof item === 'string' ? redact(item) : typeof item === 'bigint' ? String(item) : item),
      1,
    );
  await Promise.all([
    run.logParams(Object.fromEntries(decided.filter(([key]) => options[key as keyof TrainOptions] === undefined))),
    run.logMetrics(reportMetrics(report)),
    run.logArtifact('report.json', json(report)),
    run.logArtifact('profile.json', json(profile)),
  ]);
  for (const { name, model, params, score, spread, folds, weight } of report.candidates) {
    await withRun({ name }, (child) =>
      Promise.all([
        child.logParams({ model, ...prefixed('params', params) }),
        child.logMetrics({ [`validation.${metric}`]: score, spread, folds, weight }),
      ]),
    );
  }
}

/** A server that is named in a way we cannot use is no reason not to train. `unusable` then says what is wrong. */
function chooseTracker({ tracker, onNotice = warn }: TrackTrainingOptions): { tracker: Tracker; unusable?: string } {
  if (tracker) return { tracker };
  try {
    return { tracker: defaultTracker({ onNotice }), unusable: unreachedRegistry() };
  } catch (error) {
    const local = localTracker();
    const advice = `The run is saved in ${local.uri} instead. To send it later: autopipe runs push`;
    onNotice({ code: 'saved-locally', message: `${messageOf(error)} ${advice}` });
    return { tracker: local, unusable: messageOf(error) };
  }
}

export type Work<Result> = (job: TrainingJob) => Promise<Result>;

/** Writes a result's files, and returns the failures. They are thrown only once the run holds the model. */
export type Save<Result> = (result: Result, job: TrainingJob) => Promise<unknown[]>;

function incomplete<Result extends TrainResult>(failures: readonly unknown[], kept: TrackedTraining<Result>): Error {
  const [first] = failures;
  const sentences = failures.map(phraseOfError);
  if (kept.runId !== undefined && !hasCode(first, 'not-registered')) {
    sentences.push([`The run holds the model as runs:/${kept.runId}/model.`]);
  }
  // A server that refuses a value gives `bad-param`, which would pass for a slip on the command line.
  const code = first instanceof AutopipeError && first.code !== 'bad-param' ? first.code : 'service-failed';
  const message = sentences.reduce((all, sentence) => phrase`${all} ${sentence}`);
  return new IncompleteTrainingError(code, message, kept, first);
}

async function record<Result extends TrainResult>(
  settings: TrackTrainingOptions,
  work: Work<Result>,
  save: Save<Result>,
  lineage: LineageJob,
): Promise<TrackedTraining<Result>> {
  const { source, table, target, options = {}, register, runName, experiment, onNotice = warn } = settings;
  const datasets = new Map<string, Dataset>([[source, { uri: source, table }]]);
  const reports = new Map<string, string | Uint8Array>();
  const job: TrainingJob = {
    input(dataset) {
      datasets.set(dataset.uri, { ...datasets.get(dataset.uri), ...dataset });
      lineage.input(dataset);
    },
    report: (path, content) => void reports.set(path, content),
  };
  const failures: unknown[] = [];
  let training: Promise<Result> | undefined;
  let runId: string | undefined;
  let version: ModelVersion | undefined;

  async function workAndSave(): Promise<Result> {
    const result = await work(job);
    failures.push(...(await save(result, job)));
    return result;
  }

  async function fillRun(run: Run, unusable: string | undefined): Promise<void> {
    await run.logParams({ ...optionParams(options), target });
    training = workAndSave();
    const result = await training.finally(() =>
      Promise.all([...datasets.values()].map((dataset) => run.logDataset(dataset))),
    );
    await logResult(run, result, options);
    for (const [path, content] of reports) await run.logArtifact(path, content);
    // A job that fails registers nothing, so that running it again does not leave two versions.
    const logged = await logAndRegister(run, result.model, failures.length === 0 ? register : undefined, unusable);
    runId = run.id;
    version = logged.version;
    if (failures.length > 0) throw failures[0];
    if (logged.failure) failures.push(logged.failure);
  }

  const { tracker, unusable } = chooseTracker(settings);
  let trackingError: unknown;
  await withRun({ name: runName ?? `train ${target}`, experiment, onNotice, tracker }, (run) =>
    fillRun(run, unusable),
  ).catch((error: unknown) => (trackingError = error));
  // If it was training that failed, that failure is thrown again here. If it was tracking, the model still counts.
  const result = await (training ?? workAndSave());
  if (trackingError !== undefined && !failures.includes(trackingError)) {
    if (register !== undefined && !version) failures.push(trackingError);
    else onNotice({ code: 'not-tracked', message: `The run is not recorded. ${messageOf(trackingError)}` });
  }
  if (failures.length > 0) throw incomplete(failures, { result, runId });
  if (runId === undefined) return { result };
  const uri = version ? versionUri(version) : `runs:/${runId}/model`;
  lineage.output({ uri, version: version?.version.toString() ?? runId });
  if (settings.out !== undefined) lineage.output({ uri: settings.out, version: runId });
  return { result, runId, version };
}

/** `trackTraining`, with the writing of files kept apart from the work. */
export async function trackAndSave<Result extends TrainResult>(
  settings: TrackTrainingOptions,
  work: Work<Result>,
  save: Save<Result>,
): Promise<TrackedTraining<Result>> {
  const { source, table, target, out, register, experiment, onNotice, nameOf } = settings;
  if (register !== undefined) checkModelName(register);
  if (experiment !== undefined) checkExperiment(experiment);
  const inputs = [{ uri: source, table }];
  const outputs = out === undefined ? [] : [{ uri: out }];
  return withLineage({ name: `train.${register ?? target}`, inputs, outputs, nameOf, onNotice }, (lineage) =>
    record(settings, work, save, lineage),
  );
}

/**
 * Records `work`, which reads the data, calls `train` and saves the model, as a run and as a lineage job. Tracking
 * that fails costs a notice and never the model. If the model was to be registered and was not, the error is an
 * `IncompleteTrainingError`, which holds the result.
 */
export function trackTraining<Result extends TrainResult>(
  settings: TrackTrainingOptions,
  work: Work<Result>,
): Promise<TrackedTraining<Result>> {
  return trackAndSave(settings, work, () => Promise.resolve([]));
}

import type { TrainOptions, TrainReport, TrainResult } from '@autopipe/auto';
import { Pipeline } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { localTracker, withLineage } from '@autopipe/tracking';
import type { Dataset, LineageJob, ModelVersion, Run, RunOptions, Tracker } from '@autopipe/tracking';
import { checkExperiment, checkModelName, redact, versionUri, warn } from '@autopipe/tracking/internal';
import { defaultTracker, withRun } from './tracking-runs.js';

export interface TrackTrainingOptions extends Pick<RunOptions, 'experiment' | 'tracker' | 'onNotice'> {
  /** The path or URI of the data. */
  readonly source: string;
  readonly target: string;
  /** Where the model is saved. */
  readonly out?: string;
  /** What `train` is given. They become the run's params. */
  readonly options?: Partial<TrainOptions>;
  /** Adds the model to the registry, as the next version of this name. */
  readonly register?: string;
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

const prefixed = <T>(prefix: string, values: Readonly<Record<string, T>> = {}): Record<string, T> =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [`${prefix}.${key}`, value]));

function optionParams({
  params,
  provenance: _provenance,
  signal: _signal,
  ...options
}: Partial<TrainOptions>): Record<string, unknown> {
  const given = Object.entries<unknown>(options)
    .filter(([, value]) => typeof value !== 'function' && !(Array.isArray(value) && value.length === 0))
    .map(([key, value]): [string, unknown] => [key, value instanceof Pipeline ? describePipeline(value) : value]);
  return { ...Object.fromEntries(given), ...prefixed('params', params) };
}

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

async function logResult(run: Run, { report, profile }: TrainResult, options: Partial<TrainOptions>): Promise<void> {
  const { task, metric, seed, chosen, validation } = report;
  const settled = Object.entries({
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
    run.logParams(Object.fromEntries(settled.filter(([key]) => options[key as keyof TrainOptions] === undefined))),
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

/** A server that is named in a way we cannot use is no reason not to train. */
function usableTracker({ tracker, onNotice = warn }: TrackTrainingOptions): Tracker {
  try {
    return tracker ?? defaultTracker({ onNotice });
  } catch (error) {
    const local = localTracker();
    const advice = `The run is saved in ${local.uri} instead. To send it later: autopipe runs push`;
    onNotice({ code: 'saved-locally', message: `${messageOf(error)} ${advice}` });
    return local;
  }
}

type Work<Result> = (job: TrainingJob) => Promise<Result>;

async function record<Result extends TrainResult>(
  settings: TrackTrainingOptions,
  work: Work<Result>,
  lineage: LineageJob,
): Promise<TrackedTraining<Result>> {
  const { source, target, options = {}, register, runName, experiment, onNotice = warn } = settings;
  const datasets = new Map<string, Dataset>([[source, { uri: source }]]);
  const reports = new Map<string, string | Uint8Array>();
  const job: TrainingJob = {
    input(dataset) {
      datasets.set(dataset.uri, dataset);
      lineage.input(dataset);
    },
    report: (path, content) => void reports.set(path, content),
  };
  let training: Promise<Result> | undefined;
  try {
    return await withRun(
      { name: runName ?? `train ${target}`, experiment, onNotice, tracker: usableTracker(settings) },
      async (run) => {
        await run.logParams({ ...optionParams(options), target });
        const result = await (training = work(job)).finally(() =>
          Promise.all([...datasets.values()].map((dataset) => run.logDataset(dataset))),
        );
        await logResult(run, result, options);
        for (const [path, content] of reports) await run.logArtifact(path, content);
        const { uri, version } = await run.logModel(result.model, { register });
        lineage.output({ uri: version ? versionUri(version) : uri, version: version?.version.toString() ?? run.id });
        if (settings.out !== undefined) lineage.output({ uri: settings.out, version: run.id });
        return { result, runId: run.id, version };
      },
    );
  } catch (error) {
    // If it was training that failed, that failure is thrown again here. If it was tracking, the model still counts.
    const result = await (training ?? work(job));
    if (register !== undefined) throw error;
    onNotice({ code: 'not-tracked', message: `The run is not recorded. ${messageOf(error)}` });
    return { result };
  }
}

/**
 * Records `work`, which reads the data, calls `train` and saves the model, as a run and as a lineage job. Tracking
 * that fails costs a notice and never the model; it is an error only if the model was to be registered.
 */
export async function trackTraining<Result extends TrainResult>(
  settings: TrackTrainingOptions,
  work: Work<Result>,
): Promise<TrackedTraining<Result>> {
  const { source, target, out, register, experiment, onNotice } = settings;
  if (register !== undefined) checkModelName(register);
  if (experiment !== undefined) checkExperiment(experiment);
  const outputs = out === undefined ? [] : [{ uri: out }];
  return withLineage({ name: `train.${register ?? target}`, inputs: [{ uri: source }], outputs, onNotice }, (lineage) =>
    record(settings, work, lineage),
  );
}

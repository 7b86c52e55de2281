import { AsyncLocalStorage } from 'node:async_hooks';
import { AutopipeError, type Model, type Notice } from '@autopipe/core';
import { messageOf, version } from '@autopipe/core/internal';
import { Failover, type RunWriter } from './failover.js';
import { LocalTracker } from './local/tracker.js';
import { mlflowTracker } from './mlflow/tracker.js';
import { isAbort, warn } from './outcomes.js';
import { OpenRun, type LoggedModel, type LogModelOptions, type Run } from './run.js';
import { recordedMessage, redact } from './secrets.js';
import { tagNames } from './tags.js';
import type { Dataset, Tracker } from './tracker.js';

export interface RunOptions {
  /** What the run is called in lists. */
  readonly name?: string;
  /** By default, the tracker's own. It is created if need be. */
  readonly experiment?: string;
  /** Labels to find the run by. */
  readonly tags?: Readonly<Record<string, string>>;
  /** By default, the server at `MLFLOW_TRACKING_URI`, or else the local folder. */
  readonly tracker?: Tracker;
  /** The id of a run to carry on, in place of a new one. On a server, the first run takes it from `MLFLOW_RUN_ID`. */
  readonly resume?: string;
  /** Hears that the server failed and the run was saved locally. By default, that is a process warning. */
  readonly onNotice?: (notice: Notice) => void;
}

interface Scope {
  readonly run: OpenRun;
  readonly writer: RunWriter;
  readonly trackerUri: string;
  readonly experiment?: string;
}

let scopes: AsyncLocalStorage<Scope> | undefined;
let resumedFromEnv: string | undefined;

/** `mlflow run` and schedulers hand a run over in this variable. As in Python, it serves once. */
function handedOver(): string | undefined {
  const id = process.env.MLFLOW_RUN_ID;
  if (!id || id === resumedFromEnv) return undefined;
  resumedFromEnv = id;
  return id;
}

async function open({ tracker: given, ...options }: RunOptions): Promise<Scope> {
  const outer = scopes?.getStore();
  const parent = outer && (given?.uri ?? outer.trackerUri) === outer.trackerUri ? outer : undefined;
  let { resume } = options;
  let { writer, trackerUri } = parent ?? {};
  if (!writer || trackerUri === undefined) {
    const onNotice = options.onNotice ?? warn;
    const tracker = given ?? (process.env.MLFLOW_TRACKING_URI ? mlflowTracker({ onNotice }) : new LocalTracker());
    const isLocal = tracker instanceof LocalTracker;
    writer = isLocal ? tracker : new Failover(tracker, onNotice);
    trackerUri = tracker.uri;
    if (!isLocal) resume ??= handedOver();
  }
  const experiment = options.experiment ?? parent?.experiment;
  const name = options.name && redact(options.name);
  if (resume !== undefined) await writer.setStatus(resume, 'RUNNING');
  const id = resume ?? (await writer.createRun({ name, experiment, parentId: parent?.run.id }));
  return { run: new OpenRun(id, writer), writer, trackerUri, experiment };
}

/**
 * Does `work` as a run, which ends as FINISHED, or as FAILED if `work` throws. Inside another run it is a child run.
 * If a server fails, the whole run is saved in the local folder instead.
 */
export function withRun<T>(work: (run: Run) => T | Promise<T>): Promise<T>;
export function withRun<T>(options: RunOptions, work: (run: Run) => T | Promise<T>): Promise<T>;
export async function withRun<T>(
  ...args: [(run: Run) => T | Promise<T>] | [RunOptions, (run: Run) => T | Promise<T>]
): Promise<T> {
  const [options, work] = args.length === 1 ? [{}, args[0]] : args;
  const scope = await open(options);
  const { run, writer } = scope;
  let result: T;
  try {
    await run.setTags({ ...options.tags, [tagNames.version]: version });
    result = await (scopes ??= new AsyncLocalStorage()).run(scope, work, run);
  } catch (error) {
    try {
      await run.close();
      await writer.log(run.id, { tags: { [tagNames.error]: recordedMessage(error) } });
      await writer.setStatus(run.id, isAbort(error) ? 'KILLED' : 'FAILED');
    } catch (second) {
      // The first error is the one that the caller needs.
      (options.onNotice ?? warn)({
        code: 'not-tracked',
        message: `The run's failure is not recorded. ${messageOf(second)}`,
      });
    }
    throw error;
  }
  await run.close();
  await writer.setStatus(run.id, 'FINISHED');
  return result;
}

/** The run whose `withRun` this code is inside. */
export const activeRun = (): Run | undefined => scopes?.getStore()?.run;

function inRun<T>(act: (run: Run) => Promise<T>): Promise<T> {
  const run = activeRun();
  return run ? act(run) : Promise.reject(new AutopipeError('no-run', 'No run is in progress. Log inside `withRun`.'));
}

/** Logs a param of the active run. A value that is not text is stored as JSON. */
export const logParam = (key: string, value: unknown): Promise<void> => inRun((run) => run.logParams({ [key]: value }));

/** Logs a metric of the active run. */
export const logMetric = (key: string, value: number, step?: number): Promise<void> =>
  inRun((run) => run.logMetrics({ [key]: value }, step));

/** Records a table that the active run read. */
export const logDataset = (dataset: Dataset): Promise<void> => inRun((run) => run.logDataset(dataset));

/** Stores text or bytes among the active run's artifacts. */
export const logArtifact = (path: string, content: string | Uint8Array): Promise<void> =>
  inRun((run) => run.logArtifact(path, content));

/** Stores a model in the active run, and registers it if asked. */
export const logModel = (model: Model, options?: LogModelOptions): Promise<LoggedModel> =>
  inRun((run) => run.logModel(model, options));

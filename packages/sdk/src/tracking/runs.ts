// Trackers, joined to the adapters that they need. Each adapter is loaded on first use, so a local run loads none.
import { AutopipeError, Model, type Notice, type StageKind } from '@autopipe/core';
import * as tracking from '@autopipe/tracking';
import type { MlflowOptions, ModelVersion, Run, RunOptions, Tracker } from '@autopipe/tracking';
import { copyRuns, LocalTracker, notRegistered, warn, type PushedRun } from '@autopipe/tracking/internal';
import { s3Adapter } from '../adapters.js';
import { allStages } from '../models/all-stages.js';

export type { PushedRun };

/** Runs and registered models on an MLflow server, 2.16 or later, set up by MLflow's usual variables. */
export const mlflowTracker = (options: MlflowOptions = {}): Tracker =>
  tracking.mlflowTracker({
    s3: async (settings) => (await s3Adapter()).s3Store(settings),
    sparkFiles: async (model) =>
      (await import('@autopipe/spark-model')).sparkModelFiles(model, { withModelFile: false }),
    onnxFile: async (model) => (await import('@autopipe/onnx')).onnxModelBytes(model),
    ...options,
    onNotice: options.onNotice ?? warn,
  });

/** The MLflow server at `MLFLOW_TRACKING_URI`, or else the local folder. */
export const defaultTracker = (options: Pick<MlflowOptions, 'onNotice'> = {}): Tracker =>
  process.env.MLFLOW_TRACKING_URI ? mlflowTracker(options) : tracking.localTracker();

/**
 * Does `work` as a run, which ends as FINISHED, or as FAILED if `work` throws. Inside another run it is a child run.
 * If a server fails, the whole run is saved in the local folder instead.
 */
export function withRun<T>(work: (run: Run) => T | Promise<T>): Promise<T>;
export function withRun<T>(options: RunOptions, work: (run: Run) => T | Promise<T>): Promise<T>;
export async function withRun<T>(
  ...args: [(run: Run) => T | Promise<T>] | [RunOptions, (run: Run) => T | Promise<T>]
): Promise<T> {
  const [options, work]: [RunOptions, (run: Run) => T | Promise<T>] = args.length === 1 ? [{}, args[0]] : args;
  const tracker =
    options.tracker ?? (tracking.activeRun() ? undefined : defaultTracker({ onNotice: options.onNotice }));
  return tracking.withRun({ ...options, tracker }, work);
}

/** Why the default tracker's versions would not reach the registry that the environment names, if they would not. */
export function unreachedRegistry(): string | undefined {
  const { MLFLOW_REGISTRY_URI, MLFLOW_TRACKING_URI } = process.env;
  if (!MLFLOW_REGISTRY_URI || MLFLOW_TRACKING_URI) return undefined;
  return 'MLFLOW_REGISTRY_URI is set, but MLFLOW_TRACKING_URI is not, so no server can hold the model.';
}

/**
 * Logs a model. A registration that misses the server is returned as `failure` and not thrown, so that the run can
 * end as FINISHED before the caller fails. `unusable` says why a server that is named cannot be used at all.
 */
export async function logAndRegister(
  run: Run,
  model: Model,
  register: string | undefined,
  unusable?: string,
): Promise<{ version?: ModelVersion; failure?: AutopipeError }> {
  try {
    const { version } = await run.logModel(model, { register });
    if (register === undefined || unusable === undefined) return { version };
    return { failure: notRegistered(register, unusable, run.id) };
  } catch (error) {
    if (error instanceof AutopipeError && error.code === 'not-registered') return { failure: error };
    throw error;
  }
}

export interface PushOptions {
  /** By default, every local run that the server lacks. */
  readonly runIds?: readonly string[];
  /** By default, the server at `MLFLOW_TRACKING_URI`. */
  readonly to?: Tracker;
  /** The local folder, if it is not the usual one. */
  readonly folder?: string;
  /** In place of each run's own. */
  readonly experiment?: string;
  /** Stages of your own that the models use. */
  readonly stages?: readonly StageKind[];
  /** Hears of a run that is left out, or a model that Python will not load. */
  readonly onNotice?: (notice: Notice) => void;
}

/** Copies local runs to a server, with their children, artifacts and registered versions. Pushing again is safe. */
export async function pushRuns({ folder, stages = [], ...options }: PushOptions = {}): Promise<PushedRun[]> {
  return copyRuns({
    ...options,
    from: new LocalTracker({ folder }),
    to: options.to ?? mlflowTracker({ onNotice: options.onNotice }),
    open: (bytes) => Model.fromBytes(bytes, [...allStages, ...stages]),
  });
}

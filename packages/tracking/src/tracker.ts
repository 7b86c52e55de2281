import type { Field, Model } from '@autopipe/core';
import type { Location } from '@autopipe/storage';

export type RunStatus = 'RUNNING' | 'FINISHED' | 'FAILED' | 'KILLED';

/** One measurement. Times here and elsewhere are milliseconds since 1970. */
export interface MetricPoint {
  readonly key: string;
  readonly value: number;
  readonly step: number;
  readonly time: number;
}

/** A table, or other file, that a job read or wrote. */
export interface Dataset {
  /** Its path or URI. */
  readonly uri: string;
  /** The table, where `uri` is a database. */
  readonly table?: string;
  /** A hash of its content. */
  readonly hash?: string;
  /** The version of a Delta or Iceberg table. */
  readonly version?: string;
  readonly rows?: number;
  readonly schema?: readonly Field[];
}

/** What is added to a run. A param is written once, a tag replaces the one before, and metrics and datasets pile up. */
export interface RunData {
  readonly params?: Readonly<Record<string, string>>;
  readonly tags?: Readonly<Record<string, string>>;
  readonly metrics?: readonly MetricPoint[];
  readonly datasets?: readonly Dataset[];
}

export interface NewRun {
  readonly name?: string;
  /** By default, the tracker's own. It is created if need be. */
  readonly experiment?: string;
  readonly parentId?: string;
  readonly startTime?: number;
  readonly tags?: Readonly<Record<string, string>>;
}

export interface RunRecord {
  readonly id: string;
  readonly name: string;
  readonly experiment: string;
  readonly parentId?: string;
  readonly status: RunStatus;
  readonly startTime: number;
  readonly endTime?: number;
  readonly params: Readonly<Record<string, string>>;
  readonly tags: Readonly<Record<string, string>>;
  /** Each metric's value at its highest step. */
  readonly metrics: Readonly<Record<string, number>>;
  readonly datasets: readonly Dataset[];
  /** The paths of the run's models among its artifacts. */
  readonly models: readonly string[];
}

export interface RunQuery {
  /** By default, every experiment. */
  readonly experiment?: string;
  /** The children of this run. By default, the runs that have no parent. */
  readonly parentId?: string;
  /** By default, all of them. */
  readonly limit?: number;
}

export type ModelStage = 'None' | 'Staging' | 'Production' | 'Archived';

export interface ModelVersion {
  readonly name: string;
  readonly version: number;
  readonly runId?: string;
  /** The URI of its folder. */
  readonly source: string;
  readonly createdTime: number;
  readonly stage: ModelStage;
  readonly aliases: readonly string[];
  readonly tags: Readonly<Record<string, string>>;
}

export interface NewVersion {
  readonly runId: string;
  /** Where the model is among the run's artifacts. */
  readonly path: string;
  readonly tags?: Readonly<Record<string, string>>;
}

/** Picks a version. Of several in one stage, it picks the newest. */
export type VersionSelector = number | 'latest' | { readonly alias: string } | { readonly stage: ModelStage };

/** Where runs and registered models are kept. Asking for one that is not there fails with the code `not-found`. */
export interface Tracker {
  /** The folder or the server, without credentials. */
  readonly uri: string;

  /** Starts a run and gives its id. */
  createRun(run?: NewRun): Promise<string>;
  log(runId: string, data: RunData): Promise<void>;
  /** Takes a model, or the bytes of a model file. A path that holds a model already fails with the code `exists`. */
  logModel(runId: string, path: string, model: Model | Uint8Array): Promise<void>;
  logArtifact(runId: string, path: string, content: Uint8Array): Promise<void>;
  setStatus(runId: string, status: RunStatus, time?: number): Promise<void>;

  getRun(runId: string): Promise<RunRecord>;
  /** The newest first. */
  listRuns(query?: RunQuery): Promise<RunRecord[]>;
  /** Every value of a metric, by step and then by time. */
  metricHistory(runId: string, key: string): Promise<MetricPoint[]>;
  /** The folder of the run's artifacts. */
  artifacts(runId: string): Promise<Location>;
  /** The folder or file that a `runs:/` or `models:/` URI stands for. */
  locate(uri: string): Promise<Location>;

  /** Adds the next version of a name, creating the name if need be. */
  createVersion(name: string, version: NewVersion): Promise<ModelVersion>;
  /** The versions of one name, or of all names: by name, and the newest first. */
  listVersions(name?: string): Promise<ModelVersion[]>;
  /** `undefined` if the name exists but no version fits. */
  findVersion(name: string, selector: VersionSelector): Promise<ModelVersion | undefined>;
  /** Points an alias at a version, or with `undefined` removes it. */
  setAlias(name: string, alias: string, version: number | undefined): Promise<void>;
  /** Moving a version to Staging or Production archives the versions that were there. */
  setStage(name: string, version: number, stage: ModelStage): Promise<void>;
}

export const byStep = (a: MetricPoint, b: MetricPoint): number => a.step - b.step || a.time - b.time;

export function byNameThenNewest(a: ModelVersion, b: ModelVersion): number {
  if (a.name === b.name) return b.version - a.version;
  return a.name < b.name ? -1 : 1;
}

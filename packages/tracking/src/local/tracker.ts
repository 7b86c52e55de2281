import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { AutopipeError, type Model } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import { localStore, type Location } from '@autopipe/storage';
import { below, withTemporary } from '@autopipe/storage/internal';
import { MODEL_FILE, modelBytes } from '../model-file.js';
import { getVersion, parseModelUri } from '../model-uri.js';
import * as names from '../names.js';
import { byNameThenNewest } from '../tracker.js';
import type * as types from '../tracker.js';
import { namesIn, TrackingFolder } from './folder.js';
import { appendEntries, dataEntry, pointsOf, readEntries, replay, thisProcess, type Entry } from './journal.js';
import { modelFolder, readVersions, recordChange, type Change } from './registry.js';

export interface LocalTrackerOptions {
  /** By default `AUTOPIPE_TRACKING_DIR`, or else `.autopipe` in the working directory. */
  readonly folder?: string;
  /** Where runs go that name no experiment. By default `MLFLOW_EXPERIMENT_NAME`, or else `Default`. */
  readonly experiment?: string;
}

const isRunId = (text: string): boolean => /^[\w-]{1,64}$/.test(text);

export class LocalTracker implements types.Tracker {
  readonly uri: string;
  readonly #folder: TrackingFolder;
  readonly #experiment: string;

  constructor({ folder, experiment }: LocalTrackerOptions = {}) {
    this.uri = resolve(folder ?? (process.env.AUTOPIPE_TRACKING_DIR || '.autopipe'));
    this.#folder = new TrackingFolder(this.uri);
    this.#experiment = experiment ?? (process.env.MLFLOW_EXPERIMENT_NAME || 'Default');
  }

  /** A run that began on a server keeps the `id` that it has there. */
  createRun(run: types.NewRun = {}, id: string = randomUUID().replaceAll('-', '')): Promise<string> {
    return this.#folder.write(() => {
      const { name = id.slice(0, 8), experiment = this.#experiment, parentId, startTime = Date.now(), tags } = run;
      names.checkExperiment(experiment);
      if (!isRunId(id)) throw names.noSuchRun(id, this.uri);
      mkdirSync(join(this.uri, 'runs', id), { recursive: true });
      const start: Entry = { type: 'start', name, experiment, parentId, time: startTime, writer: thisProcess() };
      appendEntries(join(this.uri, 'runs', id, 'journal.jsonl'), start, ...(tags ? [dataEntry({ tags })] : []));
      return id;
    });
  }

  log(runId: string, data: types.RunData): Promise<void> {
    return this.#folder.write(() => {
      const params = Object.entries(data.params ?? {});
      const known = new Map(params.length > 0 ? Object.entries(this.#run(runId).params) : []);
      for (const [key, value] of params) {
        const before = known.get(key) ?? value;
        if (before !== value) throw names.changedParam(key, before, value);
      }
      appendEntries(this.#journal(runId), dataEntry(data));
    });
  }

  logModel(runId: string, path: string, model: Model | Uint8Array): Promise<void> {
    return this.#folder.write(async () => {
      names.checkArtifactPath(path);
      if (this.#run(runId).models.includes(path)) throw names.modelExists(runId, path);
      await this.logArtifact(runId, `${path}/${MODEL_FILE}`, modelBytes(model));
      appendEntries(this.#journal(runId), { type: 'model', path });
    });
  }

  async logArtifact(runId: string, path: string, content: Uint8Array): Promise<void> {
    names.checkArtifactPath(path);
    const file = below(await this.artifacts(runId), path).path;
    // Every run's files are staged in one folder, so that the next run finds what a killed one left.
    await this.#folder.write(() =>
      withTemporary(join(this.uri, 'runs', 'artifact'), async (staged) => {
        await writeFile(staged, content, { flush: true });
        await mkdir(dirname(file), { recursive: true });
        await rename(staged, file);
      }),
    );
  }

  setStatus(runId: string, status: types.RunStatus, time = Date.now()): Promise<void> {
    const writer = status === 'RUNNING' ? thisProcess() : undefined;
    return this.#folder.write(() => appendEntries(this.#journal(runId), { type: 'status', status, time, writer }));
  }

  getRun(runId: string): Promise<types.RunRecord> {
    return this.#folder.read(() => this.#run(runId));
  }

  listRuns(query: types.RunQuery = {}): Promise<types.RunRecord[]> {
    return this.allRuns().then((runs) =>
      runs
        .filter((run) => run.parentId === query.parentId && run.experiment === (query.experiment ?? run.experiment))
        .slice(0, query.limit),
    );
  }

  /** Parents and children alike, the newest first. */
  allRuns(): Promise<types.RunRecord[]> {
    return this.#folder.read(() =>
      namesIn(join(this.uri, 'runs'))
        .flatMap((id) => {
          const file = join(this.uri, 'runs', id, 'journal.jsonl');
          return (existsSync(file) ? replay(id, readEntries(file)) : undefined) ?? [];
        })
        .sort((a, b) => b.startTime - a.startTime),
    );
  }

  async metricHistory(runId: string, key: string): Promise<types.MetricPoint[]> {
    return (await this.allMetrics(runId)).filter((point) => point.key === key);
  }

  allMetrics(runId: string): Promise<types.MetricPoint[]> {
    return this.#folder.read(() => pointsOf(readEntries(this.#journal(runId))));
  }

  artifacts(runId: string): Promise<Location> {
    return this.#folder.read(() => ({ store: localStore, path: join(this.#journal(runId), '..', 'artifacts') }));
  }

  async locate(uri: string): Promise<Location> {
    const reference = parseModelUri(uri);
    if (reference.kind === 'run') return below(await this.artifacts(reference.runId), reference.path);
    if (reference.kind === 'version') {
      return this.locate((await getVersion(this, reference.name, reference.selector)).source);
    }
    throw new AutopipeError('not-found', `${uri} names a model on an MLflow 3 server. Set MLFLOW_TRACKING_URI.`);
  }

  createVersion(name: string, { runId, path, tags = {} }: types.NewVersion): Promise<types.ModelVersion> {
    return this.#folder.write(async () => {
      names.checkModelName(name);
      if (!this.#run(runId).models.includes(path)) {
        throw new AutopipeError('not-found', `Run ${runId} has no model at ${quote(path)}.`);
      }
      const next = ({ length }: readonly unknown[]): Change => ({
        type: 'version',
        name,
        version: length + 1,
        runId,
        path,
        tags,
      });
      return (await recordChange(modelFolder(this.uri, name), next))[0];
    });
  }

  listVersions(name?: string): Promise<types.ModelVersion[]> {
    return this.#folder.read(() => {
      if (name === undefined) {
        const folders = namesIn(join(this.uri, 'models')).filter((folder) => /-[0-9a-f]{16}$/.test(folder));
        return folders.flatMap((folder) => readVersions(join(this.uri, 'models', folder))).sort(byNameThenNewest);
      }
      const versions = readVersions(modelFolder(this.uri, name));
      if (versions.length === 0) throw names.noSuchModel(name, this.uri);
      return versions;
    });
  }

  async findVersion(name: string, selector: types.VersionSelector): Promise<types.ModelVersion | undefined> {
    return (await this.listVersions(name)).find(({ version, aliases, stage }) => {
      if (typeof selector !== 'object') return selector === 'latest' || selector === version;
      return 'alias' in selector ? aliases.includes(selector.alias) : stage === selector.stage;
    });
  }

  async setAlias(name: string, alias: string, version: number | undefined): Promise<void> {
    names.checkAlias(alias);
    await this.#move(name, { type: 'alias', alias, version });
  }

  async setStage(name: string, version: number, stage: types.ModelStage): Promise<void> {
    await this.#move(name, { type: 'stage', stage: names.stageNamed(stage), version });
  }

  async #move(name: string, change: Change): Promise<void> {
    await getVersion(this, name, change.version ?? 'latest');
    await this.#folder.write(() => recordChange(modelFolder(this.uri, name), () => change));
  }

  #journal(runId: string): string {
    const file = join(this.uri, 'runs', runId, 'journal.jsonl');
    if (!isRunId(runId) || !existsSync(file)) throw names.noSuchRun(runId, this.uri);
    return file;
  }

  #run(runId: string): types.RunRecord {
    const run = replay(runId, readEntries(this.#journal(runId)));
    if (!run) throw names.noSuchRun(runId, this.uri);
    return run;
  }
}

/** Runs and registered models in a local folder, which any number of processes may write to at once. */
export const localTracker = (options?: LocalTrackerOptions): types.Tracker => new LocalTracker(options);

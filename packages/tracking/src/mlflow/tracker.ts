import { AutopipeError, type Model } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { Location, Store } from '@autopipe/storage';
import { below } from '@autopipe/storage/internal';
import { isModelUri, parseModelUri } from '../model-uri.js';
import { checkArtifactPath, modelExists, noSuchRun } from '../names.js';
import { ignoring } from '../outcomes.js';
import { byStep } from '../tracker.js';
import type * as types from '../tracker.js';
import { Api } from './api.js';
import { artifactLocation, clearFolder } from './artifacts.js';
import { toBatches } from './batches.js';
import { Experiments } from './experiments.js';
import { Http } from './http.js';
import { encodeKey } from './keys.js';
import { LoggedModels } from './logged-models.js';
import { flavorsOf, modelFolder } from './model-folder.js';
import { MlflowRegistry } from './registry.js';
import { readSettings, s3Options, type MlflowOptions } from './settings.js';
import { fromMetric, fromRun, PARENT_TAG, PATH_TAG, toInput, type WireMetric, type WireRun } from './wire.js';

const UPLOADS_AT_ONCE = 4;
/** A version's source may be another version's URI, and so on round a circle. */
const MOST_HOPS = 8;

async function uploadModel(folder: Location, files: ReadonlyMap<string, Uint8Array>): Promise<void> {
  const upload = ([name, bytes]: [string, Uint8Array]): Promise<void> =>
    folder.store.write(below(folder, name).path, bytes, { overwrite: true });
  // An upload that was cut off may have left part files, which Spark would read along with the new ones.
  await clearFolder(below(folder, 'sparkml'));
  // Our own file goes first and MLmodel last, so that neither we nor Python take a part for the whole.
  const [first, ...rest] = files;
  await upload(first);
  while (rest.length > 1) await Promise.all(rest.splice(0, Math.min(UPLOADS_AT_ONCE, rest.length - 1)).map(upload));
  await upload(rest[0]);
}

class MlflowTracker implements types.Tracker {
  readonly uri: string;
  readonly #options: MlflowOptions;
  readonly #http: Http;
  readonly #api: Api;
  readonly #experiments: Experiments;
  readonly #registry: MlflowRegistry;
  readonly #loggedModels: LoggedModels;
  #s3: Promise<Store> | undefined;

  constructor(options: MlflowOptions) {
    const settings = readSettings(options);
    this.uri = settings.tracking;
    this.#options = options;
    this.#http = new Http(settings);
    this.#api = new Api(this.#http, settings.tracking);
    this.#experiments = new Experiments(this.#api);
    this.#loggedModels = new LoggedModels(this.#api, settings.batchSize);
    this.#registry = new MlflowRegistry(new Api(this.#http, settings.registry), settings.registry);
  }

  async createRun({ name, experiment, parentId, startTime = Date.now(), tags }: types.NewRun = {}): Promise<string> {
    const env = this.#options.env ?? process.env;
    const named = experiment ?? this.#options.experiment ?? (env.MLFLOW_EXPERIMENT_NAME || undefined);
    const { run } = await this.#api.call<{ run: WireRun }>('POST', 'runs/create', {
      experiment_id:
        named === undefined && env.MLFLOW_EXPERIMENT_ID
          ? env.MLFLOW_EXPERIMENT_ID
          : await this.#experiments.ensure(named ?? 'Default'),
      run_name: name?.slice(0, 250),
      start_time: startTime,
      tags: parentId === undefined ? [] : [{ key: PARENT_TAG, value: parentId }],
    });
    await this.log(run.info.run_id, { tags });
    return run.info.run_id;
  }

  async log(runId: string, data: types.RunData): Promise<void> {
    const { batches, overflow } = toBatches(data, this.#http.settings.batchSize);
    for (const [path, text] of overflow) await this.logArtifact(runId, path, Buffer.from(text));
    for (const batch of batches) await this.#api.call('POST', 'runs/log-batch', { run_id: runId, ...batch });
    if (data.datasets?.length) {
      await this.#api.call('POST', 'runs/log-inputs', { run_id: runId, datasets: data.datasets.map(toInput) });
    }
  }

  async logModel(runId: string, path: string, model: Model | Uint8Array): Promise<void> {
    checkArtifactPath(path);
    const run = await this.#run(runId);
    if (fromRun(run, '').models.includes(path)) throw modelExists(runId, path);
    const { files, description } = await modelFolder(model, await flavorsOf(model, this.#options), { runId, path });
    await uploadModel(below(await this.#location(run.info.artifact_uri), path), files);
    // MLflow 3 wants a copy in a place of its own. The one in the run is what MLflow 2's clients read.
    await this.#loggedModels.log(run, path, async (logged) => {
      const describes = Buffer.concat([
        files.get('MLmodel') ?? Buffer.of(),
        Buffer.from(`model_id: ${logged.model_id}\n`),
      ]);
      await uploadModel(await this.#location(logged.artifact_uri), new Map([...files, ['MLmodel', describes]]));
    });
    await this.#api.call('POST', 'runs/log-model', { run_id: runId, model_json: JSON.stringify(description) });
  }

  async logArtifact(runId: string, path: string, content: Uint8Array): Promise<void> {
    checkArtifactPath(path);
    const file = below(await this.artifacts(runId), path);
    await file.store.write(file.path, content, { overwrite: true });
  }

  async setStatus(runId: string, status: types.RunStatus, time = Date.now()): Promise<void> {
    await this.#api.call('POST', 'runs/update', {
      run_id: runId,
      status,
      ...(status !== 'RUNNING' && { end_time: time }),
    });
  }

  async getRun(runId: string): Promise<types.RunRecord> {
    return this.#record(await this.#run(runId));
  }

  async listRuns({ experiment, parentId, limit = Infinity }: types.RunQuery = {}): Promise<types.RunRecord[]> {
    const parent = parentId === undefined ? undefined : await this.#run(parentId);
    const ids =
      experiment === undefined
        ? await this.#experiments.allIds()
        : [(await this.#experiments.find(experiment))?.experiment_id ?? []].flat();
    const fields = {
      experiment_ids: ids,
      filter: parent && `tags.\`${PARENT_TAG}\` = '${parent.info.run_id}'`,
      order_by: ['attributes.start_time DESC'],
      max_results: 500,
    };
    const runs: types.RunRecord[] = [];
    if (ids.length === 0 || limit === 0) return runs;
    // MLflow cannot search for runs that lack a tag, so child runs are left out here.
    for await (const wire of this.#api.pages<WireRun>('POST', 'runs/search', fields, 'runs')) {
      const run = await this.#record(wire);
      if (run.parentId === parentId && runs.push(run) >= limit) break;
    }
    return runs;
  }

  async metricHistory(runId: string, key: string): Promise<types.MetricPoint[]> {
    const points = [];
    const fields = { run_id: runId, metric_key: encodeKey(key) };
    for await (const metric of this.#api.pages<WireMetric>('GET', 'metrics/get-history', fields, 'metrics')) {
      points.push(fromMetric(metric));
    }
    return points.sort(byStep);
  }

  async artifacts(runId: string): Promise<Location> {
    return this.#location((await this.#run(runId)).info.artifact_uri);
  }

  async locate(uri: string): Promise<Location> {
    let place = uri;
    for (let hops = 0; hops < MOST_HOPS; hops++) {
      const reference = parseModelUri(place);
      if (reference.kind === 'run') return this.#locateInRun(reference.runId, reference.path);
      place =
        reference.kind === 'version'
          ? await this.#registry.downloadUri(reference.name, reference.selector)
          : (await this.#loggedModels.get(reference.modelId)).artifact_uri;
      if (!isModelUri(place)) return this.#location(place);
    }
    throw new AutopipeError('not-found', `${uri} leads from one registered version to another, and never to a model.`);
  }

  async createVersion(name: string, { runId, path, tags }: types.NewVersion): Promise<types.ModelVersion> {
    const run = await this.#run(runId);
    if (!fromRun(run, '').models.includes(path)) {
      throw new AutopipeError('not-found', `Run ${runId} has no model at ${quote(path)}.`);
    }
    // A registry on another server does not know this one's logged models.
    const { registry, tracking } = this.#http.settings;
    const logged = registry === tracking ? await this.#loggedModels.find(run, path) : undefined;
    if (!logged) return this.#registry.createVersion(name, { source: `${run.info.artifact_uri}/${path}`, runId, tags });
    const origin = { source: logged.artifact_uri, modelId: logged.model_id };
    return this.#registry.createVersion(name, { ...origin, runId, tags: { ...tags, [PATH_TAG]: path } });
  }

  listVersions(name?: string): Promise<types.ModelVersion[]> {
    return this.#registry.listVersions(name);
  }

  findVersion(name: string, selector: types.VersionSelector): Promise<types.ModelVersion | undefined> {
    return this.#registry.findVersion(name, selector);
  }

  setAlias(name: string, alias: string, version: number | undefined): Promise<void> {
    return this.#registry.setAlias(name, alias, version);
  }

  setStage(name: string, version: number, stage: types.ModelStage): Promise<void> {
    return this.#registry.setStage(name, version, stage);
  }

  async #run(runId: string): Promise<WireRun> {
    const answer = await this.#api
      .call<{ run: WireRun }>('GET', 'runs/get', { run_id: runId })
      .catch(ignoring('not-found', 'bad-param'));
    if (!answer) throw noSuchRun(runId, this.uri);
    return answer.run;
  }

  async #record(run: WireRun): Promise<types.RunRecord> {
    return fromRun(run, await this.#experiments.nameOf(run.info.experiment_id));
  }

  /** Python's MLflow 3 keeps a run's models apart from its artifacts, under the names that they would have had. */
  async #locateInRun(runId: string, path: string): Promise<Location> {
    const run = await this.#run(runId);
    const place = below(await this.#location(run.info.artifact_uri), path);
    if (await place.store.stat(below(place, 'MLmodel').path)) return place;
    const logged = await this.#loggedModels.find(run, path).catch(ignoring('service-failed'));
    return logged ? this.#location(logged.artifact_uri) : place;
  }

  #location(uri: string): Promise<Location> {
    const connect = async (): Promise<Store> => {
      const { s3, env } = this.#options;
      if (s3) return s3(s3Options(env));
      throw new AutopipeError('unsupported', `The artifacts are on S3. Give \`mlflowTracker\` the option \`s3\`.`);
    };
    return artifactLocation(uri, this.#http, () => (this.#s3 ??= connect()));
  }
}

/** Runs and registered models on an MLflow server, 2.16 or later, set up by MLflow's usual variables. */
export const mlflowTracker = (options: MlflowOptions = {}): types.Tracker => new MlflowTracker(options);

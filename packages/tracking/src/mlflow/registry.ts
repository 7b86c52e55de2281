import { AutopipeError } from '@autopipe/core';
import { getVersion } from '../model-uri.js';
import { checkAlias, checkModelName, isHeld, noSuchModel, stageNamed } from '../names.js';
import { redact } from '../secrets.js';
import { byNameThenNewest, type ModelStage, type ModelVersion, type VersionSelector } from '../tracker.js';
import { ignoring } from '../outcomes.js';
import type { Api } from './api.js';
import { fromPairs, PATH_TAG, toPairs, type Pair } from './wire.js';

interface WireVersion {
  readonly name: string;
  readonly version: string;
  readonly run_id?: string;
  readonly source?: string;
  readonly status?: string;
  readonly status_message?: string;
  readonly creation_timestamp?: number | string;
  readonly current_stage?: ModelStage;
  readonly aliases?: readonly string[];
  readonly tags?: readonly Pair[];
}

interface VersionOrigin {
  readonly source: string;
  readonly runId: string;
  /** MLflow 3's id of the logged model. */
  readonly modelId?: string;
  readonly tags?: ModelVersion['tags'];
}

interface WireModel {
  readonly name: string;
  /** The newest in each stage. */
  readonly latest_versions?: readonly WireVersion[];
  readonly aliases?: readonly { alias: string; version: string }[];
}

/** Only some answers give a version's aliases, so they are taken from its model where that is at hand. */
function fromVersion(wire: WireVersion, model?: WireModel): ModelVersion {
  const aliases = model?.aliases?.filter(({ version }) => version === wire.version).map(({ alias }) => alias);
  const { [PATH_TAG]: path, ...tags } = fromPairs(wire.tags);
  return {
    name: wire.name,
    version: Number(wire.version),
    ...(wire.run_id && { runId: wire.run_id }),
    source: path && wire.run_id ? `runs:/${wire.run_id}/${path}` : redact(wire.source ?? ''),
    createdTime: Number(wire.creation_timestamp ?? 0),
    stage: wire.current_stage ?? 'None',
    aliases: [...(aliases ?? wire.aliases ?? [])].sort(),
    tags,
  };
}

/** MLflow's filters have no way to escape a quote, so a name that holds one is left to the caller to match. */
const nameFilter = (name?: string): string | undefined =>
  name === undefined || /['"\\]/.test(name) ? undefined : `name = '${name}'`;

/** The registry of an MLflow server. */
export class MlflowRegistry {
  readonly #api: Api;
  readonly #server: string;

  constructor(api: Api, server: string) {
    this.#api = api;
    this.#server = server;
  }

  async createVersion(name: string, { source, runId, modelId, tags }: VersionOrigin): Promise<ModelVersion> {
    checkModelName(name);
    await this.#api.call('POST', 'registered-models/create', { name }).catch(ignoring('exists'));
    const fields = { name, source, run_id: runId, model_id: modelId, tags: toPairs(tags) };
    const answer = await this.#api.call<{ model_version: WireVersion }>('POST', 'model-versions/create', fields);
    const { status, status_message: reason = '' } = answer.model_version;
    if (status !== 'FAILED_REGISTRATION') return fromVersion(answer.model_version);
    throw new AutopipeError(
      'service-failed',
      redact(`MLflow at ${this.#server} failed to make the version. ${reason}`.trim()),
    );
  }

  async listVersions(name?: string): Promise<ModelVersion[]> {
    const models = new Map<string, WireModel>();
    if (name !== undefined) models.set(name, await this.#model(name));
    else {
      const all = this.#api.pages<WireModel>(
        'GET',
        'registered-models/search',
        { max_results: 1000 },
        'registered_models',
      );
      for await (const model of all) models.set(model.name, model);
    }
    const versions = [];
    const fields = { filter: nameFilter(name), max_results: 1000 };
    for await (const wire of this.#api.pages<WireVersion>('GET', 'model-versions/search', fields, 'model_versions')) {
      if (models.has(wire.name)) versions.push(fromVersion(wire, models.get(wire.name)));
    }
    return versions.sort(byNameThenNewest);
  }

  async findVersion(name: string, selector: VersionSelector): Promise<ModelVersion | undefined> {
    if (typeof selector === 'number' || (selector !== 'latest' && 'alias' in selector)) {
      const [path, fields] =
        typeof selector === 'number'
          ? ['model-versions/get', { version: selector }]
          : ['registered-models/alias', selector];
      // An alias that is not set is an invalid parameter to MLflow.
      const answer = await this.#api
        .call<{ model_version: WireVersion }>('GET', path, { name, ...fields })
        .catch(ignoring('not-found', 'bad-param'));
      if (!answer) await this.#model(name);
      return answer && fromVersion(answer.model_version);
    }
    const model = await this.#model(name);
    return (model.latest_versions ?? [])
      .map((wire) => fromVersion(wire, model))
      .sort(byNameThenNewest)
      .find(({ stage }) => selector === 'latest' || stage === selector.stage);
  }

  async downloadUri(name: string, selector: VersionSelector): Promise<string> {
    const { version } = await getVersion(this, name, selector);
    const path = 'model-versions/get-download-uri';
    return (await this.#api.call<{ artifact_uri: string }>('GET', path, { name, version })).artifact_uri;
  }

  async setAlias(name: string, alias: string, version: number | undefined): Promise<void> {
    checkAlias(alias);
    await getVersion(this, name, version ?? 'latest');
    const fields = { name, alias, version: version?.toString() };
    await this.#api.call(version === undefined ? 'DELETE' : 'POST', 'registered-models/alias', fields);
  }

  async setStage(name: string, version: number, given: ModelStage): Promise<void> {
    const stage = stageNamed(given);
    await getVersion(this, name, version);
    const fields = { name, version: String(version), stage, archive_existing_versions: isHeld(stage) };
    await this.#api.call('POST', 'model-versions/transition-stage', fields);
  }

  async #model(name: string): Promise<WireModel> {
    const answer = await this.#api
      .call<{ registered_model: WireModel }>('GET', 'registered-models/get', { name })
      .catch(ignoring('not-found'));
    if (!answer) throw noSuchModel(name, this.#server);
    return answer.registered_model;
  }
}

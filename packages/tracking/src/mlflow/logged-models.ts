// MLflow 3 keeps a run's models as entities of their own, with their own files, params and metrics.
import type { Api } from './api.js';
import { Refusal } from './http.js';
import { PATH_TAG, type Pair, type WireRun } from './wire.js';

export interface LoggedModelInfo {
  readonly model_id: string;
  readonly name: string;
  readonly source_run_id?: string;
  readonly artifact_uri: string;
  readonly status?: string;
  readonly tags?: readonly Pair[];
}

interface Answer {
  readonly model: { readonly info: LoggedModelInfo };
}

/** Not found, method not allowed, and not implemented. */
const NO_SUCH_CALL = [404, 405, 501];
const LONGEST_NAME = 250;
/** MLflow takes no more in one request. */
const MOST_PARAMS = 100;

/** For `catch`: MLflow 2 has none of these calls. */
function unlessUnknownCall(error: unknown): undefined {
  if (!(error instanceof Refusal && NO_SUCH_CALL.includes(error.status))) throw error;
}

const pathOf = ({ name, tags }: LoggedModelInfo): string => tags?.find(({ key }) => key === PATH_TAG)?.value ?? name;

export class LoggedModels {
  readonly #api: Api;
  readonly #batchSize: number;

  constructor(api: Api, batchSize: number) {
    this.#api = api;
    this.#batchSize = batchSize;
  }

  async get(id: string): Promise<LoggedModelInfo> {
    return (await this.#api.call<Answer>('GET', `logged-models/${id}`, {})).model.info;
  }

  /** The newest whole model that a run logged under this path. */
  find({ info }: WireRun, path: string): Promise<LoggedModelInfo | undefined> {
    const fields = {
      experiment_ids: [info.experiment_id],
      filter: `source_run_id = '${info.run_id}'`,
      order_by: [{ field_name: 'creation_time', ascending: false }],
    };
    const search = async (): Promise<LoggedModelInfo | undefined> => {
      for await (const model of this.#api.pages<Answer['model']>('POST', 'logged-models/search', fields, 'models')) {
        const isReady = model.info.status === 'LOGGED_MODEL_READY';
        if (isReady && pathOf(model.info) === path && model.info.source_run_id === info.run_id) return model.info;
      }
      return undefined;
    };
    return search().catch(unlessUnknownCall);
  }

  /** Records a model, whose files `upload` writes. As in Python, it gets the run's params, and its metrics of step 0. */
  async log(run: WireRun, path: string, upload: (model: LoggedModelInfo) => Promise<void>): Promise<void> {
    // An earlier attempt may have got this far before it was cut off.
    const model = (await this.find(run, path)) ?? (await this.#create(run, path, upload));
    if (!model) return;
    const { run_id } = run.info;
    const { model_id } = model;
    if (!run.outputs?.model_outputs?.some((output) => output.model_id === model_id)) {
      await this.#api.call('POST', 'runs/outputs', { run_id, models: [{ model_id, step: 0 }] });
    }
    const metrics = (run.data?.metrics ?? [])
      .filter(({ step = 0 }) => Number(step) === 0)
      .map(({ key, value = 0, timestamp }) => ({ key, value, timestamp, step: 0, model_id }));
    while (metrics.length > 0) {
      await this.#api.call('POST', 'runs/log-batch', { run_id, metrics: metrics.splice(0, this.#batchSize) });
    }
  }

  async #create(
    { info, data }: WireRun,
    path: string,
    upload: (model: LoggedModelInfo) => Promise<void>,
  ): Promise<LoggedModelInfo | undefined> {
    const fields = {
      experiment_id: info.experiment_id,
      source_run_id: info.run_id,
      name: path.replace(/[/:.%"']/g, '_').slice(0, LONGEST_NAME),
      tags: [{ key: PATH_TAG, value: path }],
    };
    const answer = await this.#api.call<Answer>('POST', 'logged-models', fields).catch(unlessUnknownCall);
    if (!answer) return undefined;
    const model = answer.model.info;
    const { model_id } = model;
    const finish = (status: string): Promise<unknown> =>
      this.#api.call('PATCH', `logged-models/${model_id}`, { model_id, status });
    try {
      const params = [...(data?.params ?? [])];
      while (params.length > 0) {
        const some = params.splice(0, MOST_PARAMS);
        await this.#api.call('POST', `logged-models/${model_id}/params`, { model_id, params: some });
      }
      await upload(model);
    } catch (error) {
      // The first failure is the one to report.
      await finish('LOGGED_MODEL_UPLOAD_FAILED').catch(() => undefined);
      throw error;
    }
    await finish('LOGGED_MODEL_READY');
    return model;
  }
}

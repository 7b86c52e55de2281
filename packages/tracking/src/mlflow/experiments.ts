import { AutopipeError } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import { checkExperiment } from '../names.js';
import { ignoring } from '../outcomes.js';
import type { Api } from './api.js';

interface Experiment {
  readonly experiment_id: string;
  readonly name: string;
  readonly lifecycle_stage?: string;
}

/** A server's experiments, which its runs name by id and users by name. */
export class Experiments {
  readonly #api: Api;
  readonly #names = new Map<string, string>();
  readonly #ids = new Map<string, string>();

  constructor(api: Api) {
    this.#api = api;
  }

  async find(name: string): Promise<Experiment | undefined> {
    const answer = await this.#api
      .call<{ experiment: Experiment }>('GET', 'experiments/get-by-name', { experiment_name: name })
      .catch(ignoring('not-found'));
    return answer && this.#remember(answer.experiment);
  }

  /** The id of the experiment, which is created if there is none. */
  async ensure(name: string): Promise<string> {
    checkExperiment(name);
    const known = this.#ids.get(name);
    if (known !== undefined) return known;
    let experiment = await this.find(name);
    if (!experiment) {
      // Another process may get there first, which is just as good.
      await this.#api.call('POST', 'experiments/create', { name }).catch(ignoring('exists'));
      experiment = await this.find(name);
    }
    if (!experiment || experiment.lifecycle_stage === 'deleted') {
      const message = `The experiment ${quote(name)} was deleted in MLflow. Restore it, or choose another name.`;
      throw new AutopipeError('not-found', message);
    }
    this.#ids.set(name, experiment.experiment_id);
    return experiment.experiment_id;
  }

  async nameOf(id: string): Promise<string> {
    const known = this.#names.get(id);
    if (known !== undefined) return known;
    const answer = await this.#api.call<{ experiment: Experiment }>('GET', 'experiments/get', { experiment_id: id });
    return this.#remember(answer.experiment).name;
  }

  async allIds(): Promise<string[]> {
    const ids = [];
    const all = this.#api.pages<Experiment>('POST', 'experiments/search', { max_results: 1000 }, 'experiments');
    for await (const experiment of all) ids.push(this.#remember(experiment).experiment_id);
    return ids;
  }

  #remember(experiment: Experiment): Experiment {
    this.#names.set(experiment.experiment_id, experiment.name);
    return experiment;
  }
}

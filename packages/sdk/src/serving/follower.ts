import { stat } from 'node:fs/promises';
import { AutopipeError, type Model, type Notice, type Prediction, type PredictOptions } from '@autopipe/core';
import { messageOf, missingColumn, quote } from '@autopipe/core/internal';
import type { BatchSummary, StreamStatus } from '@autopipe/kafka';
import type { DriftReport } from '@autopipe/profile';
import { redact } from '@autopipe/tracking/internal';
import { loadModel } from '../models/load-save.js';
import type { FollowOptions, LiveModel } from '../serving.js';
import { resolveModelUri } from '../tracking/models.js';
import { LoadedModel } from './loaded-model.js';
import { Metrics } from './metrics.js';

/** Drift is checked this often, or ten times in a shorter window. That also moves the window on. */
const DRIFT_CHECK_MS = 10_000;
/** A model that does not load is tried again, since the fault may be the network's, but ever less often. */
const LONGEST_RETRY_MS = 60_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** What a URI stands for now. `stamp` changes when the model does. */
async function lookUp(source: string): Promise<{ uri: string; stamp: string }> {
  const uri = await resolveModelUri(source);
  const file = await stat(uri).catch(() => undefined);
  return { uri, stamp: file?.isFile() ? `${file.ino} ${file.size} ${file.mtimeMs}` : uri };
}

function checkOptions({ reloadSeconds = 0, driftRows = 10, driftSeconds = 1 }: FollowOptions): void {
  const refuse = (param: string, message: string): never => {
    throw new AutopipeError('bad-param', message, { param });
  };
  if (!(reloadSeconds >= 0)) refuse('reloadSeconds', 'The time between reloads must be 0 or more seconds.');
  if (!(driftRows >= 10)) refuse('driftRows', 'The drift window must hold at least 10 rows.');
  if (!(driftSeconds >= 1)) refuse('driftSeconds', 'The drift window must be at least 1 second long.');
}

export class Follower implements LiveModel {
  readonly counts = new Metrics();
  readonly #source: string | undefined;
  readonly #options: FollowOptions;
  readonly #timers: NodeJS.Timeout[] = [];
  #loaded: LoadedModel;
  /** Requests that began before a reload may still be scoring with it. */
  #previous: LoadedModel | undefined;
  #stamp: string;
  #failed:
    | { readonly stamp: string | undefined; readonly message: string; readonly since: number; readonly at: number }
    | undefined;
  #checking: Promise<boolean> | undefined;
  #drifting = '';
  #status: StreamStatus | undefined;

  private constructor(source: string | undefined, loaded: LoadedModel, stamp: string, options: FollowOptions) {
    const { reloadSeconds = 5, driftSeconds = Infinity } = options;
    this.#source = source;
    this.#loaded = loaded;
    this.#stamp = stamp;
    this.#options = options;
    if (source !== undefined && reloadSeconds > 0) {
      const poll = (): void => void (this.#checking ?? this.#check(false));
      this.#timers.push(setInterval(poll, Math.min(1000 * reloadSeconds, LONGEST_TIMER_MS)).unref());
    }
    this.#timers.push(setInterval(() => this.drift(), Math.min(DRIFT_CHECK_MS, 100 * driftSeconds)).unref());
  }

  static async start(source: string | Model, options: FollowOptions): Promise<Follower> {
    checkOptions(options);
    const { uri, stamp } = typeof source === 'string' ? await lookUp(source) : { uri: undefined, stamp: '' };
    const model = typeof source === 'string' ? await loadModel(uri ?? source, options) : source;
    // Only the first model is held to these names: a later one may well do without a column that drifts.
    const names = [...model.inputs.map(({ name }) => name), 'prediction'];
    const unknown = options.ignore?.find((name) => !names.includes(name));
    if (unknown !== undefined) throw missingColumn(unknown, names);
    const loaded = new LoadedModel(model, uri && redact(uri), options);
    return new Follower(typeof source === 'string' ? source : undefined, loaded, stamp, options);
  }

  get loaded(): LoadedModel {
    return this.#loaded;
  }

  get model(): Model {
    return this.#loaded.model;
  }

  get uri(): string | undefined {
    return this.#loaded.uri;
  }

  /** The URI that is followed. */
  get source(): string | undefined {
    return this.#source && redact(this.#source);
  }

  /** Why the latest model is not the one in use. */
  get reloadError(): string | undefined {
    return this.#failed?.message;
  }

  readonly onBatch = (summary: BatchSummary): void => this.counts.countBatch(summary);

  readonly onStatus = (status: StreamStatus): void => {
    this.#status = status;
    this.counts.setStatus(status);
  };

  get status(): StreamStatus | undefined {
    return this.#status;
  }

  predict(row: object, options?: PredictOptions): Prediction {
    const prediction = this.#loaded.score(row, options);
    this.#loaded.watch(row, prediction);
    return prediction;
  }

  notices(): Notice[] {
    return this.#loaded.notices();
  }

  drift(): DriftReport | undefined {
    const report = this.#loaded.drift();
    // A report's own messages quote unseen values, so a notice has only names and reasons.
    const drifted = [...(report?.columns ?? []), ...(report?.prediction ?? [])].filter((column) => column.drifted);
    const names = JSON.stringify(drifted.map(({ name }) => name)).slice(1, -1);
    if (names === this.#drifting) return report;
    this.#drifting = names;
    const list = drifted.map(({ name, reasons }) => `${quote(name)} (${reasons.join(', ')})`).join(', ');
    this.#tell(
      list
        ? { code: 'drift', message: `Drift in ${list}.` }
        : { code: 'no-drift', message: 'No column drifts any more.' },
    );
    return report;
  }

  metrics(): Promise<string> {
    if (this.#previous) this.counts.collect(this.#previous);
    return this.counts.text(this.#loaded);
  }

  async reload(): Promise<boolean> {
    while (this.#checking) await this.#checking;
    return this.#check(true);
  }

  close(): void {
    for (const timer of this.#timers) clearInterval(timer);
  }

  #check(force: boolean): Promise<boolean> {
    this.#checking = this.#follow(force).finally(() => (this.#checking = undefined));
    return this.#checking;
  }

  async #follow(force: boolean): Promise<boolean> {
    if (this.#source === undefined) return false;
    const failed = this.#failed;
    let found: { uri: string; stamp: string } | undefined;
    try {
      found = await lookUp(this.#source);
      const tooSoon =
        found.stamp === failed?.stamp && Date.now() - failed.at < Math.min(failed.at - failed.since, LONGEST_RETRY_MS);
      if (tooSoon && !force) return false;
      if (found.stamp !== this.#stamp || force) {
        this.#adopt(new LoadedModel(await loadModel(found.uri, this.#options), redact(found.uri), this.#options));
      }
      this.#stamp = found.stamp;
      this.#failed = undefined;
      return true;
    } catch (error) {
      const message = redact(
        `${found?.uri ?? this.#source} did not load, so the model in use stays. ${messageOf(error)}`,
      );
      const isRepeat = failed !== undefined && failed.stamp === found?.stamp;
      this.#failed = { stamp: found?.stamp, message, since: isRepeat ? failed.since : Date.now(), at: Date.now() };
      this.counts.countReload('failed');
      if (force || !isRepeat) this.#tell({ code: 'reload-failed', message });
      return false;
    }
  }

  #adopt(loaded: LoadedModel): void {
    const known = new Set(this.model.inputs.map(({ name }) => name));
    if (this.#previous) this.counts.collect(this.#previous);
    this.#previous = this.#loaded;
    this.#loaded = loaded;
    this.#drifting = '';
    this.counts.countReload('loaded');
    this.#tell({ code: 'reloaded', message: `Now scoring with ${loaded.uri ?? 'a new model'}.` });
    const added = loaded.model.inputs.filter(({ name }) => !known.has(name)).map(({ name }) => quote(name));
    if (added.length > 0) this.#tell({ code: 'new-inputs', message: `The new model also needs ${added.join(', ')}.` });
  }

  #tell(notice: Notice): void {
    this.#options.onNotice?.(notice);
  }
}

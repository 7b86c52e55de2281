// A fitted model in the server's cache. Spark 4.0 drops one without a word when it has a hundred, or after an idle
// hour. So before either can happen the model is saved to the scratch folder, and it is loaded again when it is needed.
import { AutopipeError } from '@autopipe/core';
import type { Scratch } from '../table/files.js';
import type { MlResult, Operator, Text } from '../transport/messages.js';
import type { Session } from '../transport/session.js';

/**
 * The hundred places are four parts of 25 that fill at random. With this many models, one part overflows less than
 * once in a million times. Fewer would be safer, and make more pipelines pay for saving and loading.
 */
const MOST_IN_CACHE = 40;
const LONGEST_IDLE_MS = 20 * 60_000;

/** Each job's models that are in the cache, the least recently used first. */
const inCache = new WeakMap<Session, Set<CachedModel>>();

function referenceIn({ model }: MlResult): Text {
  if (model?.reference) return model.reference;
  throw new AutopipeError('service-failed', 'Spark answered without a model.');
}

export class CachedModel {
  readonly #session: Session;
  readonly #scratch: Scratch;
  readonly #operator: Operator;
  readonly #cached: Set<CachedModel>;
  #reference: Text | undefined;
  #path: string | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  /** `operator` names the model's class. The model outlives a part of the job that is stopped, so it uses the whole. */
  private constructor({ whole }: Session, scratch: Scratch, operator: Operator) {
    this.#session = whole;
    this.#scratch = scratch;
    this.#operator = operator;
    this.#cached = inCache.get(whole) ?? new Set();
    inCache.set(whole, this.#cached);
  }

  /** The model that a fit has just made. */
  static async fitted(session: Session, scratch: Scratch, operator: Operator, result: MlResult): Promise<CachedModel> {
    const model = new CachedModel(session, scratch, operator);
    model.#reference = referenceIn(result);
    await model.use(() => Promise.resolve());
    return model;
  }

  /** A model that lies at `path`. It is loaded on first use. */
  static saved(session: Session, scratch: Scratch, operator: Operator, path: string): CachedModel {
    const model = new CachedModel(session, scratch, operator);
    model.#path = path;
    return model;
  }

  /** The reference holds while `work` runs. A view that is made with it keeps the model for itself. */
  async use<T>(work: (reference: Text) => Promise<T>): Promise<T> {
    const result = await this.#inTurn(async () => {
      const reference = await this.#load();
      this.#markUsed();
      return work(reference);
    });
    for (const oldest of this.#cached) {
      if (this.#cached.size <= MOST_IN_CACHE) break;
      await oldest.#unload();
    }
    return result;
  }

  /** The folder in which Spark has saved the model. */
  path(): Promise<string> {
    return this.#inTurn(() => this.#save());
  }

  /** Frees its place in the cache, for good. */
  release(): Promise<void> {
    return this.#inTurn(() => this.#remove());
  }

  #markUsed(): void {
    // Later versions have no such limits.
    if (!this.#session.version.startsWith('4.0.')) return;
    this.#cached.delete(this);
    this.#cached.add(this);
    clearTimeout(this.#idleTimer);
    // If saving fails, the model stays in the cache, and whoever needs it next meets the fault.
    this.#idleTimer = setTimeout(() => void this.#unload().catch(() => undefined), LONGEST_IDLE_MS).unref();
  }

  #unload(): Promise<void> {
    this.#cached.delete(this);
    return this.#inTurn(async () => {
      if (!this.#reference) return;
      await this.#save();
      await this.#remove();
    });
  }

  async #load(): Promise<Text> {
    if (this.#reference) return this.#reference;
    const read = { operator: this.#operator, path: this.#path ?? '' };
    this.#reference = referenceIn(await this.#session.command({ ml: { read } }));
    return this.#reference;
  }

  async #save(): Promise<string> {
    if (this.#path !== undefined) return this.#path;
    const path = this.#scratch();
    await this.#session.command({ ml: { write: { model: await this.#load(), params: { values: {} }, path } } });
    this.#path = path;
    return path;
  }

  async #remove(): Promise<void> {
    const reference = this.#reference;
    this.#reference = undefined;
    this.#cached.delete(this);
    clearTimeout(this.#idleTimer);
    if (reference) await this.#session.command({ ml: { delete: { models: [reference] } } });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => undefined);
    return done;
  }
}

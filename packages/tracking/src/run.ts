import { AutopipeError, type Model } from '@autopipe/core';
import { quote } from '@autopipe/core/internal';
import type { RunWriter } from './failover.js';
import { changedParam, checkArtifactPath, checkModelName } from './names.js';
import { redact, redactValue } from './secrets.js';
import { tagNames } from './tags.js';
import type { Dataset, ModelVersion, RunData } from './tracker.js';

export interface LogModelOptions {
  /** Its place among the run's artifacts. By default, `model`. */
  readonly path?: string;
  /** Also adds it to the registry, as the next version of this name. */
  readonly register?: string;
}

export interface LoggedModel {
  /** `runs:/ID/PATH`. */
  readonly uri: string;
  readonly version?: ModelVersion;
}

/** A run in progress. Calls take effect in the order in which they are made, and the run waits for them all. */
export interface Run {
  readonly id: string;
  /** A value that is not text is stored as JSON. A param cannot change; one that is `undefined` is left out. */
  logParams(params: Readonly<Record<string, unknown>>): Promise<void>;
  /** Any number is kept, NaN too. A metric may be logged again, usually with a higher `step`. */
  logMetrics(metrics: Readonly<Record<string, number>>, step?: number): Promise<void>;
  setTags(tags: Readonly<Record<string, unknown>>): Promise<void>;
  logDataset(dataset: Dataset): Promise<void>;
  /** Stores text or bytes at a relative path, in place of what was there. */
  logArtifact(path: string, content: string | Uint8Array): Promise<void>;
  logModel(model: Model, options?: LogModelOptions): Promise<LoggedModel>;
}

function textOf(value: unknown): string {
  if (value instanceof Date) return value.toJSON();
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'function') return String(value);
  return JSON.stringify(value, (key, item: unknown) => {
    if (typeof item === 'string') return redactValue(key, item);
    if (typeof item === 'bigint' || (typeof item === 'number' && !Number.isFinite(item))) return String(item);
    return ArrayBuffer.isView(item) || item instanceof Set || item instanceof Map ? [...(item as Set<unknown>)] : item;
  });
}

function keyOf(key: string): string {
  if (key === '') throw new AutopipeError('bad-param', 'A param, metric or tag needs a name.');
  return key;
}

const texts = (values: Readonly<Record<string, unknown>>): [string, string][] =>
  Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [keyOf(key), redactValue(key, textOf(value))]);

const joined = (parts: readonly RunData[]): RunData => ({
  params: Object.fromEntries(parts.flatMap((part) => Object.entries(part.params ?? {}))),
  tags: Object.fromEntries(parts.flatMap((part) => Object.entries(part.tags ?? {}))),
  metrics: parts.flatMap((part) => part.metrics ?? []),
  datasets: parts.flatMap((part) => part.datasets ?? []),
});

export class OpenRun implements Run {
  readonly id: string;
  readonly #writer: RunWriter;
  readonly #params = new Map<string, string>();
  readonly #featureSets = new Map<string, string>();
  #queue: Promise<unknown> = Promise.resolve();
  /** Data that is waiting its turn. More joins it, so calls that are not awaited one by one share a request. */
  #waiting: { parts: RunData[]; sent: Promise<void> } | undefined;
  #lastTime = 0;
  #isClosed = false;

  constructor(id: string, writer: RunWriter) {
    this.id = id;
    this.#writer = writer;
  }

  async logParams(params: Readonly<Record<string, unknown>>): Promise<void> {
    const entries = texts(params);
    for (const [key, value] of entries) {
      const before = this.#params.get(key) ?? value;
      if (before !== value) throw changedParam(key, before, value);
    }
    for (const [key, value] of entries) this.#params.set(key, value);
    await this.#log({ params: Object.fromEntries(entries) });
  }

  async logMetrics(metrics: Readonly<Record<string, number>>, step = 0): Promise<void> {
    if (!Number.isSafeInteger(step)) {
      throw new AutopipeError('bad-param', `A step must be a whole number, not ${step}.`);
    }
    // MLflow breaks a tie of step and time by the larger value, where the later one should stand.
    const time = Math.max(Date.now(), this.#lastTime + 1);
    this.#lastTime = time;
    const points = Object.entries(metrics).map(([key, value]) => {
      if (typeof value === 'number') return { key: keyOf(key), value, step, time };
      throw new AutopipeError('bad-param', `The metric ${quote(key)} must be a number, not ${quote(textOf(value))}.`);
    });
    await this.#log({ metrics: points });
  }

  async setTags(tags: Readonly<Record<string, unknown>>): Promise<void> {
    const entries = texts(tags);
    for (const [key, value] of entries) if (key.startsWith(tagNames.featureSet)) this.#featureSets.set(key, value);
    await this.#log({ tags: Object.fromEntries(entries) });
  }

  async logDataset({ uri, table, hash, version, rows, schema }: Dataset): Promise<void> {
    const fields = schema?.map(({ name, type }) => ({ name, type }));
    await this.#log({ datasets: [{ uri: redact(uri), table, hash, version, rows, schema: fields }] });
  }

  async logArtifact(path: string, content: string | Uint8Array): Promise<void> {
    checkArtifactPath(path);
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    await this.#inTurn(() => this.#writer.logArtifact(this.id, path, bytes));
  }

  async logModel(model: Model, { path = 'model', register }: LogModelOptions = {}): Promise<LoggedModel> {
    checkArtifactPath(path);
    if (register !== undefined) checkModelName(register);
    return this.#inTurn(async () => {
      await this.#writer.logModel(this.id, path, model);
      const uri = `runs:/${this.id}/${path}`;
      if (register === undefined) return { uri };
      const tags = { [tagNames.kind]: model.output ? 'model' : 'features', ...Object.fromEntries(this.#featureSets) };
      return { uri, version: await this.#writer.createVersion(register, { runId: this.id, path, tags }) };
    });
  }

  /** Waits for everything that was logged, and takes no more. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#queue;
  }

  #log(data: RunData): Promise<void> {
    if (!this.#waiting || this.#isClosed) {
      const parts: RunData[] = [];
      const sent = this.#inTurn(() => {
        if (this.#waiting?.parts === parts) this.#waiting = undefined;
        return this.#writer.log(this.id, joined(parts));
      });
      this.#waiting = { parts, sent };
    }
    this.#waiting.parts.push(data);
    return this.#waiting.sent;
  }

  #inTurn<T>(write: () => Promise<T>): Promise<T> {
    if (this.#isClosed) {
      throw new AutopipeError('no-run', `Run ${this.id} has ended. Await the work inside \`withRun\`.`);
    }
    const written = this.#queue.then(write);
    this.#queue = written.catch(() => undefined);
    return written;
  }
}

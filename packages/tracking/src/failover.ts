import { AutopipeError, type Model, type Notice } from '@autopipe/core';
import { messageOf, quote } from '@autopipe/core/internal';
import { LocalTracker } from './local/tracker.js';
import { hasCode } from './outcomes.js';
import { tagNames } from './tags.js';
import type { ModelVersion, NewRun, NewVersion, RunData, RunStatus, Tracker } from './tracker.js';

/** The part of a tracker that a run in progress uses. */
export type RunWriter = Pick<
  Tracker,
  'uri' | 'createRun' | 'log' | 'logModel' | 'logArtifact' | 'setStatus' | 'createVersion'
>;

/** The caller's own mistakes, which the local folder would refuse as well. */
const MISTAKES = ['bad-param', 'bad-path', 'exists'];

/** For a registration that stayed in the local folder, although a server is named. */
export const notRegistered = (name: string, reason: string, runId: string): AutopipeError =>
  new AutopipeError(
    'not-registered',
    `No version of ${quote(name)} was registered. ${reason} The model is kept in the local run. To register it once the server can be used: autopipe runs push ${runId}`,
  );

/**
 * Writes one run, with its children, to a server. If the server fails at any point, all that was written is written
 * again to the local folder under the same ids, and the run goes on there.
 */
export class Failover implements RunWriter {
  readonly #server: Tracker;
  readonly #local = new LocalTracker();
  readonly #onNotice: (notice: Notice) => void;
  readonly #history: (() => Promise<unknown>)[] = [];
  #queue: Promise<unknown> = Promise.resolve();
  #failure: string | undefined;
  #rootId: string | undefined;

  constructor(server: Tracker, onNotice: (notice: Notice) => void) {
    this.#server = server;
    this.#onNotice = onNotice;
  }

  get uri(): string {
    return (this.#failure === undefined ? this.#server : this.#local).uri;
  }

  createRun(given: NewRun = {}): Promise<string> {
    const run = { startTime: Date.now(), ...given };
    return this.#write(
      async (tracker) => {
        const id = await tracker.createRun(run);
        this.#rootId ??= id;
        return id;
      },
      (id) => this.#mirror(id, run),
    );
  }

  log(runId: string, data: RunData): Promise<void> {
    return this.#write((tracker) => tracker.log(runId, data));
  }

  logModel(runId: string, path: string, model: Model | Uint8Array): Promise<void> {
    return this.#write((tracker) => tracker.logModel(runId, path, model));
  }

  logArtifact(runId: string, path: string, content: Uint8Array): Promise<void> {
    return this.#write((tracker) => tracker.logArtifact(runId, path, content));
  }

  setStatus(runId: string, status: RunStatus, time = Date.now()): Promise<void> {
    if (this.#rootId === undefined) {
      // A run that someone else began is being taken up.
      this.#rootId = runId;
      this.#history.push(() => this.#mirror(runId, {}));
    }
    return this.#write((tracker) => tracker.setStatus(runId, status, time));
  }

  /**
   * Fails unless the server makes the version. The local folder then keeps the request, for a push to carry out, but
   * its number is never given: on the server that number is another model's.
   */
  async createVersion(name: string, version: NewVersion): Promise<ModelVersion> {
    const { made, tracker } = await this.#write(
      async (tracker) => ({ made: await tracker.createVersion(name, version), tracker }),
      // A version that the server has made is not made again locally.
      () => Promise.resolve(),
    );
    if (tracker === this.#server) return made;
    throw notRegistered(name, this.#failure ?? '', this.#rootId ?? version.runId);
  }

  #mirror(id: string, run: NewRun): Promise<string> {
    return this.#local.createRun(
      { ...run, tags: { ...run.tags, [tagNames.partlyOn]: `${this.#server.uri} ${id}` } },
      id,
    );
  }

  /** One write at a time, so that none is in flight when the run moves. */
  #write<T>(step: (tracker: Tracker) => Promise<T>, again?: (result: T) => Promise<unknown>): Promise<T> {
    const written = this.#queue.then(async () => {
      if (this.#failure !== undefined) return step(this.#local);
      try {
        const result = await step(this.#server);
        this.#history.push(() => (again ? again(result) : step(this.#local)));
        return result;
      } catch (error) {
        if (hasCode(error, ...MISTAKES)) throw error;
        this.#failure = messageOf(error);
      }
      for (const earlier of this.#history.splice(0)) await earlier();
      const result = await step(this.#local);
      const advice = `The run is saved in ${this.#local.uri} instead. To send it later: autopipe runs push ${this.#rootId ?? ''}`;
      this.#onNotice({ code: 'saved-locally', message: `${this.#failure} ${advice}` });
      return result;
    });
    this.#queue = written.catch(() => undefined);
    return written;
  }
}

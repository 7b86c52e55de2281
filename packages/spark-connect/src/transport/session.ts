// One job's session on the cluster, and all that must be released with it.
import { setMaxListeners } from 'node:events';
import { AutopipeError, type FitOptions, type Notice } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import { parseAddress } from './address.js';
import { Channel, isCallError } from './channel.js';
import { despiteDrops, execute } from './execute.js';
import { readableError } from './failure.js';
import { patienceSeconds, startHeartbeat } from './heartbeat.js';
import {
  sqlRelation,
  type Answers,
  type Command,
  type ExecuteResponse,
  type MlResult,
  type Options,
  type Plan,
  type Relation,
} from './messages.js';
import { decodeRows } from './results.js';

/** How to reach a cluster, and how to follow and stop a job on it. */
export interface ClusterOptions extends Pick<FitOptions, 'signal' | 'onProgress' | 'onNotice'> {
  /** Spark's connection string: `sc://HOST:PORT`, with `/;token=…;use_ssl=true` where they are needed. */
  readonly engine: string;
  /** A folder that the driver and every executor share, for models on their way. Default: Spark's warehouse folder. */
  readonly scratch?: string;
}

const CONNECT_SECONDS = 60;
const FIRST_PATIENCE_MS = 700;
const CLEAN_UP_MS = 30_000;

const sessionSettings: Options = {
  'spark.sql.session.timeZone': 'UTC',
  // Otherwise `${…}` in a column's name would be replaced.
  'spark.sql.variable.substitute': 'false',
  'spark.sql.parser.escapedStringLiterals': 'false',
  // Otherwise a row with too many or too few fields passes unnoticed.
  'spark.sql.csv.parser.columnPruning.enabled': 'false',
  // Otherwise a small cached table keeps hundreds of empty partitions.
  'spark.sql.optimizer.canChangeCachedPlanOutputPartitioning': 'true',
};

interface Shared {
  readonly channel: Channel;
  readonly options: ClusterOptions;
  readonly chores: ((session: Session) => Promise<unknown>)[];
  readonly running: Set<Promise<unknown>>;
  version: string;
  views: number;
  step: string;
}

export class Session {
  readonly signal: AbortSignal;
  /** The job's own session, which `until` narrows. */
  readonly whole: Session;
  readonly #shared: Shared;

  private constructor(shared: Shared, signal: AbortSignal, whole?: Session) {
    this.whole = whole ?? this;
    this.#shared = shared;
    this.signal = signal;
    setMaxListeners(0, signal);
  }

  /** Runs a job in a new session. However it ends, nothing of it is left running, cached or stored on the cluster. */
  static async run<T>(options: ClusterOptions, job: (session: Session) => Promise<T>): Promise<T> {
    const channel = new Channel(parseAddress(options.engine));
    const shared: Shared = { channel, options, chores: [], running: new Set(), version: '', views: 0, step: '' };
    const seconds = patienceSeconds();
    const ended = new AbortController();
    const session = new Session(shared, AbortSignal.any([ended.signal, ...(options.signal ? [options.signal] : [])]));
    let stopHeartbeat: (() => void) | undefined;
    try {
      await session.#greet();
      stopHeartbeat = startHeartbeat(channel, seconds, (error) => {
        channel.isSilent = true;
        ended.abort(error);
      });
      await session.set(sessionSettings);
      return await job(session);
    } finally {
      ended.abort();
      stopHeartbeat?.();
      await Promise.allSettled(shared.running);
      if (channel.serverSession !== undefined) await new Session(shared, AbortSignal.timeout(CLEAN_UP_MS)).#release();
      channel.close();
    }
  }

  get version(): string {
    return this.#shared.version;
  }

  get scratch(): string | undefined {
    return this.#shared.options.scratch;
  }

  /** The same session, for work that `signal` also stops. */
  until(signal: AbortSignal): Session {
    return new Session(this.#shared, AbortSignal.any([this.signal, signal]), this.whole);
  }

  /** Names what is being done. Spark's counts of tasks are reported under it. */
  step(step: string): void {
    this.#shared.step = step;
    this.#shared.options.onProgress?.({ step, done: 0, total: 1 });
  }

  warn(notice: Notice): void {
    this.#shared.options.onNotice?.(notice);
  }

  /** For what outlives a session: files, and cached tables. */
  atEnd(chore: (session: Session) => Promise<unknown>): void {
    this.#shared.chores.push(chore);
  }

  call<Name extends keyof Answers>(name: Name, request: object): Promise<Answers[Name]> {
    const { signal } = this;
    return this.#track(despiteDrops(() => this.#shared.channel.call(name, request, { signal }), signal));
  }

  async set(settings: Options): Promise<void> {
    await this.call('Config', {
      action: { set: { pairs: Object.entries(settings).map(([key, value]) => ({ key, value })) } },
    });
  }

  /** The rows of a query, which must be few. `Row` lists the types of its columns. */
  async query<Row extends readonly unknown[]>(query: string | Relation): Promise<Row[]> {
    const batches: unknown[][][] = [];
    await this.#execute({ root: typeof query === 'string' ? sqlRelation(query) : query }, ({ arrow }) => {
      if (arrow) batches.push(decodeRows(arrow.data));
    });
    return batches.flat() as unknown as Row[];
  }

  async command(command: Command): Promise<MlResult> {
    let result: MlResult = {};
    await this.#execute({ command }, ({ ml }) => (result = ml ?? result));
    return result;
  }

  /** Names a relation for later SQL. Spark analyses it once, here, so plans stay small however many stages they pass. */
  async view(input: string | Relation): Promise<string> {
    const name = `autopipe_${this.#shared.views++}`;
    await this.command({
      view: { name, replace: true, input: typeof input === 'string' ? sqlRelation(input) : input },
    });
    return name;
  }

  /** A view whose rows the executors keep, once they have been read, until the job ends. */
  async cached(input: string | Relation): Promise<string> {
    const view = await this.view(input);
    this.atEnd((session) => session.query(`UNCACHE TABLE IF EXISTS ${view}`));
    await this.query(`CACHE LAZY TABLE ${view}`);
    return view;
  }

  #execute(plan: Plan, onResult: (response: ExecuteResponse) => void): Promise<void> {
    const onResponse = (response: ExecuteResponse): void => {
      const { step, options } = this.#shared;
      const stages = response.progress?.stages ?? [];
      const sum = (key: 'tasks' | 'completed'): number => stages.reduce((all, stage) => all + (stage[key] ?? 0), 0);
      if (sum('tasks') > 0) options.onProgress?.({ step, done: sum('completed'), total: sum('tasks') });
      onResult(response);
    };
    return this.#track(execute(this.#shared.channel, plan, { signal: this.signal, onResponse }));
  }

  async #track<T>(work: Promise<T>): Promise<T> {
    const { running, channel } = this.#shared;
    running.add(work);
    try {
      return await work;
    } catch (error) {
      this.signal.throwIfAborted();
      throw isCallError(error) ? await readableError(channel, error) : error;
    } finally {
      running.delete(work);
    }
  }

  async #greet(): Promise<void> {
    const { channel } = this.#shared;
    this.step(`Connecting to ${channel.address.authority}`);
    // A server that has never answered is far more likely misnamed than busy, so it gets little patience.
    const ask = (): Promise<Answers['AnalyzePlan']> =>
      channel.call('AnalyzePlan', { version: {} }, { signal: this.signal, seconds: CONNECT_SECONDS });
    const { version, serverSession = '' } = await this.#track(despiteDrops(ask, this.signal, FIRST_PATIENCE_MS));
    channel.serverSession = serverSession;
    this.#shared.version = version?.text ?? '';
    if (!(parseInt(this.version) >= 4)) {
      const message = `${channel.address.authority} runs Spark ${this.version}, and Spark Connect has ML only from 4.0.`;
      throw new AutopipeError('unsupported', message);
    }
  }

  /** Models and views go with the session. */
  async #release(): Promise<void> {
    if (this.#shared.channel.isSilent) {
      this.warn({
        code: 'not-released',
        message: "The job's session, and any scratch files, are left on the cluster.",
      });
      return;
    }
    const results = await Promise.allSettled(this.#shared.chores.map((chore) => chore(this)));
    results.push(...(await Promise.allSettled([this.call('ReleaseSession', {})])));
    const failed = results.find((result) => result.status === 'rejected');
    if (failed) {
      this.warn({ code: 'not-released', message: `Cleaning up on the cluster failed. ${messageOf(failed.reason)}` });
    }
  }
}

// Membership of the consumer group. The client joins and sends heartbeats; reading and committing use its single
// requests. Its own message stream cannot serve: it reads offsets that a transaction is about to replace, lets some
// aborted messages through, and commits under whichever generation is current.
import { once } from 'node:events';
import type * as Kafka from '@platformatic/kafka';
import type { API, Broker, Callback, Connection } from '@platformatic/kafka';
import { kafkaClient } from './client.js';
import { unlessAborted } from '../loop.js';
import { absentBroker, closeAtOnce, hearAllErrors } from './connections.js';
import type { Settings } from './settings.js';

const { ConnectionPool, Consumer, listTransactionsV0 } = kafkaClient();
const kGetApi: typeof Kafka.kGetApi = kafkaClient().kGetApi;
const kGetBootstrapConnection: typeof Kafka.kGetBootstrapConnection = kafkaClient().kGetBootstrapConnection;
const kGetConnection: typeof Kafka.kGetConnection = kafkaClient().kGetConnection;
const kPerformWithRetry: typeof Kafka.kPerformWithRetry = kafkaClient().kPerformWithRetry;

/** The partitions that a member holds in one generation of its group. */
export interface Assignment {
  readonly generationId: number;
  readonly memberId: string;
  readonly partitions: readonly number[];
  /** Aborts when the group rebalances, or this member fails or stops. */
  readonly ended: AbortSignal;
}

export const ANY_BROKER = 'any';

const LEAVING_MS = 5000;

export class Member extends Consumer {
  /** Fetches wait for data, so they have connections of their own, where they hold up no heartbeat. */
  readonly #fetching: Kafka.ConnectionPool;
  readonly #over = new AbortController();
  #generation = new AbortController();
  #assignment: Assignment | undefined;
  #failure: unknown;
  #delivery: Promise<void> = Promise.resolve();

  /** With the `memberId` of an earlier connection, the group need not wait for that one to time out. */
  constructor(settings: Settings, memberId: string | null) {
    super({
      ...settings.client,
      groupId: settings.group,
      groupInstanceId: settings.instanceId,
      sessionTimeout: settings.sessionTimeoutMs,
      rebalanceTimeout: settings.rebalanceTimeoutMs,
      heartbeatInterval: Math.min(1000, settings.sessionTimeoutMs / 4),
    });
    this.memberId = memberId;
    this.topics.track(settings.from);
    this.#fetching = new ConnectionPool(settings.client.clientId, settings.client);
    [this.connections, this.#fetching].forEach(hearAllErrors);
    this.on('error', (error: Error) => this.#fail(error));
    this.on('consumer:heartbeat:error', ({ error }) => this.#fail(error));
    this.on('consumer:group:join', () => {
      if (this.#over.signal.aborted) return;
      this.#generation = new AbortController();
      this.#assignment = {
        generationId: this.generationId,
        memberId: this.memberId ?? '',
        partitions: this.assignments?.find(({ topic }) => topic === settings.from)?.partitions ?? [],
        ended: this.#generation.signal,
      };
    });
  }

  /** Joins the group. Yields each generation's assignment once the one before has ended, until `stop`. */
  async *generations(): AsyncGenerator<Assignment> {
    const { signal } = this.#over;
    this.joinGroup({}).catch((error: unknown) => this.#fail(error));
    while (!signal.aborted) {
      if (this.#assignment && !this.#assignment.ended.aborted) yield this.#assignment;
      else await once(this, 'consumer:group:join', { signal }).catch(() => undefined);
    }
    if (this.#failure instanceof Error) throw this.#failure;
  }

  /** A rebalance waits for this delivery, so that its batch is not done twice. If it fails, so does the member. */
  holdFor(delivery: Promise<void>): void {
    this.#delivery = delivery.catch((error: unknown) => this.#fail(error));
  }

  /** Aborts when the member fails or stops. */
  get over(): AbortSignal {
    return this.#over.signal;
  }

  stop(): void {
    this.#over.abort();
    this.#generation.abort();
  }

  /** One request to a broker, or with `ANY_BROKER` to the first that answers, in the newest version that both sides know, with the client's retries. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- Callers name the request's type, to have its arguments checked.
  request<Args extends unknown[], Response>(
    name: string,
    node: number | null | typeof ANY_BROKER,
    ...args: Args
  ): Promise<Response> {
    const pool = name === 'Fetch' ? this.#fetching : this.connections;
    const send = (done: Callback<Response>): void => {
      const ask: Callback<Connection> = (failure, connection) => {
        this[kGetApi]<Args, Response>(name, (error, api) => {
          if (connection && api) api(connection, ...args, done);
          else done(failure ?? error);
        });
      };
      if (node === ANY_BROKER) {
        this[kGetBootstrapConnection](ask);
        return;
      }
      const broker = this.currentMetadata?.brokers.get(node ?? -1);
      if (broker) pool.get(broker, ask);
      else done(absentBroker());
    };
    return new Promise((resolve, reject) => {
      void this[kPerformWithRetry]<Response>(name, send, (error, response) =>
        error ? reject(error) : resolve(response as Response),
      );
    });
  }

  /** Closes every connection. Unless it `leaves`, the member keeps its place until the session times out. */
  async disconnect(leaves: boolean): Promise<void> {
    this.stop();
    const leave = (): Promise<unknown> => new Promise((resolve) => this.leaveGroup(true, resolve));
    if (leaves && this.isActive()) await unlessAborted(leave(), AbortSignal.timeout(LEAVING_MS));
    // With no id, leaving sends nothing, and only ends the heartbeats.
    this.memberId = null;
    await leave();
    await closeAtOnce(this.#fetching, () => this.#fetching.close());
    await closeAtOnce(this.connections, () => this.close());
  }

  override [kGetApi]<Args extends unknown[], Response>(name: string, callback: Callback<API<Args, Response>>): void {
    if (name === 'JoinGroup') {
      this.#generation.abort();
      void this.#delivery.then(() => super[kGetApi](name, callback));
    } else if (name === 'ListTransactions') {
      // The client cannot read the answer of this request's newest version.
      super[kGetApi](name, (error) =>
        error ? callback(error) : callback(null, listTransactionsV0.api as unknown as API<Args, Response>),
      );
    } else super[kGetApi](name, callback);
  }

  override [kGetConnection](broker: Broker | undefined, callback: Callback<Connection>): void {
    if (broker) super[kGetConnection](broker, callback);
    else callback(absentBroker());
  }

  #fail(error: unknown): void {
    if (!this.#over.signal.aborted) this.#failure = error;
    this.stop();
  }
}

import {
  addPartitionsToTxnV3,
  compatibilityPartitioner,
  kGetApi,
  type API,
  kGetConnection,
  Producer,
  type Broker,
  type Callback,
  type Connection,
} from '@platformatic/kafka';
import { absentBroker, hearAllErrors } from './connections.js';
import type { Member } from './member.js';
import { commitOffsets } from './offsets.js';
import type { Outgoing } from './outgoing.js';
import type { KafkaBatch } from './reader.js';
import type { Settings } from './settings.js';

/** Asks for a new epoch whatever the last one was, which ends a predecessor's open transaction and fences it. */
const TAKE_OVER = { producerId: -1n, producerEpoch: -1 };

/** Writes a batch's output, and commits its offsets once every replica in sync has it. */
export class Writer extends Producer {
  readonly #member: Member;
  readonly #settings: Settings;

  constructor(member: Member, settings: Settings) {
    super({
      ...settings.client,
      ...TAKE_OVER,
      idempotent: true,
      transactionalId: settings.transactionalId,
      compression: settings.compression,
      partitioner: compatibilityPartitioner,
    });
    hearAllErrors(this.connections);
    this.#member = member;
    this.#settings = settings;
  }

  async prepare(): Promise<void> {
    if (this.#settings.exactlyOnce && this.producerId === undefined) await (await this.beginTransaction()).cancel();
  }

  /** After a failure this writer is of no more use. The next one's `prepare` aborts what is left open. */
  async deliver({ assignment, offsets }: KafkaBatch, requests: readonly Outgoing[][]): Promise<void> {
    const { from, exactlyOnce } = this.#settings;
    const transaction = exactlyOnce ? await this.beginTransaction() : undefined;
    for (const messages of requests) await (transaction ?? this).send({ messages });
    await transaction?.addConsumer(this.#member);
    const { producerId = -1n, producerEpoch = -1 } = this;
    await commitOffsets(
      this.#member,
      from,
      assignment,
      offsets,
      transaction && { id: transaction.id, producerId, producerEpoch },
    );
    await transaction?.commit();
  }

  /** Later versions of this request are for brokers: they need the right to act as one, and announce another protocol. */
  override [kGetApi]<Args extends unknown[], Response>(name: string, callback: Callback<API<Args, Response>>): void {
    if (name === 'AddPartitionsToTxn') callback(null, addPartitionsToTxnV3.api as unknown as API<Args, Response>);
    else super[kGetApi](name, callback);
  }

  override [kGetConnection](broker: Broker | undefined, callback: Callback<Connection>): void {
    if (broker) super[kGetConnection](broker, callback);
    else callback(absentBroker());
  }
}

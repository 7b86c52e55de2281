import type * as Kafka from '@platformatic/kafka';
import type { API, Broker, Callback, Connection } from '@platformatic/kafka';
import { kafkaClient } from './client.js';
import { absentBroker, hearAllErrors } from './connections.js';
import { LayoutChanged } from './failures.js';
import type { Member } from './member.js';
import { commitOffsets, groupOffsets } from './offsets.js';
import type { Outgoing } from './outgoing.js';
import type { KafkaBatch } from './batch.js';
import type { Settings } from './settings.js';
import { coordinatorOf, lastTransaction, outputLeaders } from './transactions.js';

const { addPartitionsToTxnV3, compatibilityPartitioner, Producer } = kafkaClient();
const kGetApi: typeof Kafka.kGetApi = kafkaClient().kGetApi;
const kGetConnection: typeof Kafka.kGetConnection = kafkaClient().kGetConnection;

/** Asks for a new epoch whatever the last one was, which ends a predecessor's open transaction and fences it. */
const TAKE_OVER = { producerId: -1n, producerEpoch: -1 };

/**
 * Writes a batch's output, and commits its offsets once every replica in sync has it.
 *
 * Kafka ends a transaction by writing a marker to each of its partitions, but skips one that has no leader just then
 * (KAFKA-20734). What was written there stays open until this id's next marker, and takes that one's outcome. So no
 * transaction starts before the last is known to have ended everywhere, and in doubt its outcome is sent again.
 */
export class Writer extends Producer {
  readonly #member: Member;
  readonly #settings: Settings;
  #coordinator = -1;
  #leaders: string | undefined;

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

  /** Takes the transactional id over, and ends whatever its last transaction left open, as that one ended. */
  async prepare(): Promise<void> {
    if (!this.#settings.exactlyOnce || this.#leaders !== undefined) return;
    const { transactionalId, from, to, deadLetter } = this.#settings;
    const member = this.#member;
    this.#coordinator = await coordinatorOf(member, transactionalId);
    const last = await lastTransaction(member, this.#coordinator, transactionalId);
    // Taking over erases the record of that outcome, so all that must hear it has to be reachable first.
    const metadata = await this.metadata({ topics: [to, deadLetter], forceUpdate: true });
    await groupOffsets(member, from, [0], false);
    this.#leaders = await outputLeaders(member, this.#settings);
    const transaction = await this.beginTransaction();
    if (!last) {
      await transaction.cancel();
      return;
    }
    const partitions = [to, deadLetter].flatMap((topic) =>
      Array.from(metadata.topics.get(topic)?.partitions.keys() ?? [], (partition) => ({ topic, partition })),
    );
    await transaction.addPartitions(metadata, partitions as Parameters<typeof transaction.addPartitions>[1]);
    await transaction.addConsumer(member);
    await (last.state === 'committed' ? transaction.commit() : transaction.abort());
    await this.#awaitMarkers();
    await groupOffsets(member, from, [0], false);
  }

  /** After a failure this writer is of no more use. The next one's `prepare` ends what is left open. */
  async deliver(
    { assignment, offsets }: KafkaBatch,
    requests: readonly Outgoing[][],
    onCommitted: () => void,
  ): Promise<void> {
    const { from, exactlyOnce } = this.#settings;
    const transaction = exactlyOnce ? await this.beginTransaction() : undefined;
    for (const messages of requests) await (transaction ?? this).send({ messages });
    await transaction?.addConsumer(this.#member);
    const { producerId = -1n, producerEpoch = -1 } = this;
    const identity = transaction && { id: transaction.id, producerId, producerEpoch };
    await commitOffsets(this.#member, from, assignment, offsets, identity);
    await transaction?.commit();
    onCommitted();
    if (!transaction || !(await this.#awaitMarkers())) return;
    const { held } = await groupOffsets(this.#member, from, [...offsets.keys()]);
    if (held.length > 0) throw new Error("The end of a transaction did not reach the group's offsets.");
  }

  /** Waits for the transaction to end, and fails if an output may have missed that. False if the broker cannot say. */
  async #awaitMarkers(): Promise<boolean> {
    const last = await lastTransaction(this.#member, this.#coordinator, this.#settings.transactionalId);
    if ((await outputLeaders(this.#member, this.#settings)) !== this.#leaders) throw new LayoutChanged();
    return last !== undefined;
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

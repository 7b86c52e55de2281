// Ends what a member that is gone left open. `Writer` explains how a finished transaction can leave anything open.
import { setTimeout as sleep } from 'node:timers/promises';
import { AutopipeError, type Notice } from '@autopipe/core';
import { counted, option, phrase, quote } from '@autopipe/core/internal';
import { closeAtOnce } from './connections.js';
import { isUnsupported } from './failures.js';
import type { Assignment, Member } from './member.js';
import { edgeOffsets, groupOffsets, type Offsets } from './offsets.js';
import type { Settings } from './settings.js';
import { groupTransactions, type LastTransaction } from './transactions.js';
import { Writer } from './writer.js';

const LOOK_AGAIN_MS = 100;
/** How long something is held before its holder is looked for. Less would disturb members that are merely slow. */
const SUSPECT_AFTER_MS = 2000;
const IDLE_AFTER_MS = 1000;
/** Kafka looks for transactions that have timed out every ten seconds. */
const TIMEOUT_SWEEP_MS = 10_000;
const RANDOM_ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

const isUnfinished = ({ state }: LastTransaction): boolean => state === 'open' || state === 'ending';

export class Recovery {
  readonly #member: Member;
  readonly #settings: Settings;
  readonly #onNotice: (notice: Notice) => void;
  /** Where each output partition's oldest open transaction started at the last look, and since when. */
  #openOutputs = new Map<string, number>();

  constructor(member: Member, settings: Settings, onNotice: (notice: Notice) => void) {
    this.#member = member;
    this.#settings = settings;
    this.#onNotice = onNotice;
  }

  /** The offsets of an assignment, once no transaction holds them. `undefined` if the assignment ends first. */
  async stableOffsets({ partitions, ended }: Assignment): Promise<Offsets | undefined> {
    if (partitions.length === 0) return new Map();
    const { from, sessionTimeoutMs } = this.#settings;
    const isFree = async (): Promise<boolean> => (await groupOffsets(this.#member, from, partitions)).held.length === 0;
    const tried = new Set<string>();
    const since = Date.now();
    let explainedAt = since;
    let stuck = await this.#heldPartitions();
    while (!ended.aborted) {
      const { committed, held } = await groupOffsets(this.#member, from, partitions);
      if (held.length === 0) return committed;
      await sleep(LOOK_AGAIN_MS);
      if (Date.now() - since < SUSPECT_AFTER_MS) continue;
      const transactions = await this.#idleTransactions();
      // A dead member's open transaction holds offsets until it times out, and that is as it should be.
      if (transactions.some(isUnfinished)) {
        explainedAt = Date.now();
        continue;
      }
      // Two members that sent an outcome again at once would abort each other's, so the lowest partition's does it.
      const still = await this.#heldPartitions();
      stuck = stuck.filter((partition) => still.includes(partition));
      if (stuck.length === 0 || partitions.includes(Math.min(...stuck))) {
        await this.#endAgain(transactions, tried, isFree);
      }
      const isOverdue = Date.now() - explainedAt > 2 * (sessionTimeoutMs + TIMEOUT_SWEEP_MS);
      if (isOverdue && !(await isFree())) throw this.#stuck(held);
    }
    return undefined;
  }

  /** Frees an output partition whose readers wait for a transaction that has ended. It is to be called now and then. */
  async checkOutputs(): Promise<void> {
    const { sessionTimeoutMs } = this.#settings;
    const now = Date.now();
    const before = this.#openOutputs;
    this.#openOutputs = new Map((await this.#openTransactions()).map((place) => [place, before.get(place) ?? now]));
    const overdue = [...this.#openOutputs].filter(([, since]) => now - since > sessionTimeoutMs + TIMEOUT_SWEEP_MS);
    if (overdue.length === 0) return;
    const isFree = async (): Promise<boolean> => {
      const open = await this.#openTransactions();
      return !overdue.some(([place]) => open.includes(place));
    };
    const transactions = await this.#idleTransactions();
    if (transactions.some(isUnfinished)) return;
    await this.#endAgain(transactions, new Set(), isFree);
    // It may be another program's, so it stops nothing here, and is told of once.
    for (const [place] of overdue) this.#openOutputs.set(place, Infinity);
    if (await isFree()) return;
    const message = `A transaction has long been open at ${overdue.map(([place]) => place).join(', ')}, so readers of committed records wait there.`;
    this.#onNotice({ code: 'hanging-transaction', message });
  }

  async #openTransactions(): Promise<string[]> {
    const places: string[] = [];
    for (const topic of [this.#settings.to, this.#settings.deadLetter]) {
      const written = await edgeOffsets(this.#member, topic, 'written');
      for (const [partition, offset] of (await edgeOffsets(this.#member, topic, 'latest')).entries()) {
        if (offset < written[partition]) {
          places.push(`offset ${String(offset)} of partition ${partition} of ${quote(topic)}`);
        }
      }
    }
    return places;
  }

  /** Of all the group's members. */
  async #heldPartitions(): Promise<readonly number[]> {
    const { from } = this.#settings;
    const all = this.#member.currentMetadata?.topics.get(from)?.partitions.keys() ?? [];
    return (await groupOffsets(this.#member, from, [...all])).held;
  }

  /** The group's transactions that stay as they are for a while, which those of a member at work do not. */
  async #idleTransactions(): Promise<LastTransaction[]> {
    const look = (): Promise<LastTransaction[]> =>
      groupTransactions(this.#member, this.#settings).catch((error: unknown) => {
        if (!isUnsupported(error)) throw error;
        return [];
      });
    const before = new Set((await look()).map((one) => JSON.stringify(one)));
    await sleep(IDLE_AFTER_MS);
    return (await look()).filter((one) => before.has(JSON.stringify(one)));
  }

  /**
   * Kafka does not say whose the open records are, so the outcomes of the group's earlier members are sent again until
   * they are free. An id that a user named may be another program's, and is left to its own restart.
   */
  async #endAgain(
    transactions: readonly LastTransaction[],
    tried: Set<string>,
    isFree: () => Promise<boolean>,
  ): Promise<void> {
    const { group, transactionalId: own } = this.#settings;
    for (const { id } of transactions) {
      const isMember = id !== own && RANDOM_ID.test(id.slice(group.length + 1));
      if (!isMember || tried.has(id)) continue;
      if (await isFree()) return;
      tried.add(id);
      const writer = new Writer(this.#member, { ...this.#settings, transactionalId: id, exactlyOnce: true });
      await writer.prepare().finally(() => closeAtOnce(writer.connections, () => writer.close()));
      if (!(await isFree())) continue;
      this.#onNotice({
        code: 'recovered',
        message: `Kafka had left a transaction of ${quote(id)} open. It is ended now.`,
      });
      return;
    }
  }

  #stuck(held: readonly number[]): AutopipeError {
    const { from, group } = this.#settings;
    const problem = `A transaction that Kafka never ended holds the offsets of ${counted(held.length, 'partition')} of ${quote(from)} in the group ${quote(group)}, and it could not be freed.`;
    const message = phrase`${problem} If a member with an ${option('instanceId')} is gone, start it again. Otherwise \`kafka-transactions.sh find-hanging\` finds the transaction.`;
    return new AutopipeError('hanging-transaction', message);
  }
}

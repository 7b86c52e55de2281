import { setTimeout as sleep } from 'node:timers/promises';
import type { Notice } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import { FetchIsolationLevels, type fetchV17 } from '@platformatic/kafka';
import { unlessAborted, type Batch } from '../loop.js';
import { committedMessages, type Message } from './committed.js';
import { hasCode } from './failures.js';
import type { Assignment, Member } from './member.js';
import { edgeOffsets, startingOffsets, type Offsets } from './offsets.js';
import type { Settings } from './settings.js';

export interface KafkaBatch extends Batch {
  readonly records: readonly (Buffer | null)[];
  readonly messages: readonly Message[];
  readonly assignment: Assignment;
  /** What to commit once the batch is delivered. */
  readonly offsets: Offsets;
}

/** One fetch from each broker is read ahead, and no more, so these bound the memory. */
const FETCH_BYTES = 512 * 1024;
const PARTITION_BYTES = 128 * 1024;
const LARGEST_BATCH = 10_000;
const FETCH_WAIT_MS = 500;
/** Each fetch names all its partitions, so the broker need keep no session. */
const NO_SESSION = [0, -1] as const;

/** The topic has gained partitions, or a partition has moved to another broker. */
export class LayoutChanged extends Error {}

/** A dead member's transaction may hold the offsets until it times out. To wait this much longer is to be stuck. */
const STALLED_MS = 30_000;

/** Turns an endless wait into a failure, which is reported and followed by a fresh connection. */
async function unlessStalled<Result>(work: Promise<Result>, milliseconds: number): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const stalled = new Promise<never>((_, reject) => {
    const message = "the group's offsets did not settle; a transaction that holds them may be hanging in the broker.";
    timer = setTimeout(() => reject(new Error(message)), milliseconds);
  });
  try {
    return await Promise.race([work, stalled]);
  } finally {
    clearTimeout(timer);
  }
}

interface Layout {
  readonly topicId: string;
  /** By partition. */
  readonly leaders: readonly number[];
}

interface Fetched {
  readonly leader: number;
  readonly partitions: readonly fetchV17.FetchResponsePartition[];
}

/** Reads the partitions that the group gives this member. */
export class Reader {
  readonly #member: Member;
  readonly #settings: Settings;
  readonly #onNotice: (notice: Notice) => void;
  /** Where each partition ended when it was first read. */
  readonly #firstEnds: Offsets = new Map();
  #fetches = 0;

  constructor(member: Member, settings: Settings, onNotice: (notice: Notice) => void) {
    this.#member = member;
    this.#settings = settings;
    this.#onNotice = onNotice;
  }

  /** `prepare` runs after joining and before any offset is read. */
  async *batches(prepare: () => Promise<void>): AsyncGenerator<KafkaBatch> {
    const { from, group } = this.#settings;
    for await (const assignment of this.#member.generations()) {
      const start = async (): Promise<Offsets | undefined> => {
        await prepare();
        return unlessAborted(startingOffsets(this.#member, this.#settings, assignment), assignment.ended);
      };
      const positions = await unlessStalled(start(), this.#settings.sessionTimeoutMs + STALLED_MS);
      if (!positions) continue;
      const message = `Reading ${counted(positions.size, 'partition')} of ${quote(from)} in the group ${quote(group)}.`;
      this.#onNotice({ code: 'assigned', message, count: positions.size });
      if (yield* this.#read(assignment, positions)) return;
    }
  }

  /** Returns whether it stopped at the end of the topic. */
  async *#read(assignment: Assignment, positions: Offsets): AsyncGenerator<KafkaBatch, boolean> {
    const layout = await this.#layout();
    const fetches = new Map<number, Promise<Fetched>>();
    const lags = new Map<number, number>();
    const fetchFrom = (leader: number): void => {
      const fetch = this.#fetch(layout, leader, positions);
      fetch.catch(() => undefined);
      // The newest goes last, so that no broker is starved when several have answered.
      fetches.delete(leader);
      fetches.set(leader, fetch);
    };
    new Set(assignment.partitions.map((partition) => layout.leaders[partition])).forEach(fetchFrom);
    const isAtEnd = (): boolean =>
      [...positions].every(([partition, offset]) => offset >= (this.#firstEnds.get(partition) ?? Infinity));

    while (!assignment.ended.aborted) {
      if (this.#settings.stopAtEnd && isAtEnd()) return true;
      if (String((await this.#layout()).leaders) !== String(layout.leaders)) throw new LayoutChanged();
      const next = fetches.size > 0 ? Promise.race(fetches.values()) : sleep(FETCH_WAIT_MS, undefined);
      const fetched = await unlessAborted(next, assignment.ended);
      if (!fetched) continue;
      const moved: Offsets = new Map();
      const messages = fetched.partitions.map((part) => {
        const partition = part.partitionIndex;
        const position = positions.get(part.partitionIndex) ?? 0n;
        const read = committedMessages(part, position);
        if (read.next > position) moved.set(partition, read.next);
        positions.set(partition, read.next);
        lags.set(partition, Math.max(0, Number(part.highWatermark - read.next)));
        if (!this.#firstEnds.has(partition)) this.#firstEnds.set(partition, part.highWatermark);
        return read.messages;
      });
      fetchFrom(fetched.leader);
      const lag = [...lags.values()].reduce((sum, each) => sum + each, 0);
      if (moved.size > 0) yield* this.#split(assignment, ([] as Message[]).concat(...messages), moved, lag);
    }
    return false;
  }

  *#split(assignment: Assignment, all: readonly Message[], moved: Offsets, lag: number): Generator<KafkaBatch> {
    for (let start = 0, done = false; !done && !assignment.ended.aborted; start += LARGEST_BATCH) {
      const messages = all.slice(start, start + LARGEST_BATCH);
      const left = all.length - start - messages.length;
      done = left === 0;
      const offsets = done ? moved : new Map(messages.map(({ partition, offset }) => [partition, offset + 1n]));
      yield { records: messages.map(({ value }) => value), messages, assignment, offsets, lag: lag + left };
    }
  }

  /** The client asks the broker at most every few seconds. */
  async #layout(): Promise<Layout> {
    const { from } = this.#settings;
    const topic = (await this.#member.metadata({ topics: [from] })).topics.get(from);
    if (!topic) throw new LayoutChanged();
    return { topicId: topic.id, leaders: topic.partitions.map(({ leader }) => leader) };
  }

  async #fetch(layout: Layout, leader: number, positions: Offsets): Promise<Fetched> {
    const own = [...positions].filter(([partition]) => layout.leaders[partition] === leader);
    // The broker fills its answer in the order asked, so each partition takes its turn at the front.
    const turn = this.#fetches++ % own.length;
    const partitions = [...own.slice(turn), ...own.slice(0, turn)].map(([partition, fetchOffset]) => ({
      partition,
      fetchOffset,
      partitionMaxBytes: PARTITION_BYTES,
      currentLeaderEpoch: -1,
      lastFetchedEpoch: -1,
    }));
    try {
      const { responses } = await this.#member.request<fetchV17.FetchRequest, fetchV17.FetchResponse>(
        'Fetch',
        leader,
        FETCH_WAIT_MS,
        1,
        FETCH_BYTES,
        FetchIsolationLevels.READ_COMMITTED,
        ...NO_SESSION,
        [{ topicId: layout.topicId, partitions }],
        [],
        '',
      );
      return { leader, partitions: responses.flatMap((topic) => topic.partitions) };
    } catch (error) {
      if (!hasCode(error, 'OFFSET_OUT_OF_RANGE') || !(await this.#rewind(own, positions))) throw error;
      return { leader, partitions: [] };
    }
  }

  /** Moves each position that its partition no longer has to the earliest that it has. Returns whether any moved. */
  async #rewind(asked: readonly [number, bigint][], positions: Offsets): Promise<boolean> {
    const { from } = this.#settings;
    const firsts = await edgeOffsets(this.#member, from, 'earliest');
    const ends =
      (await this.#member.listOffsets({ topics: [from], isolationLevel: FetchIsolationLevels.READ_UNCOMMITTED })).get(
        from,
      ) ?? [];
    const lost = asked.filter(([partition, offset]) => offset < firsts[partition] || offset > ends[partition]);
    for (const [partition, offset] of lost) {
      positions.set(partition, firsts[partition]);
      const message = `Partition ${partition} of ${quote(from)} no longer has offset ${String(offset)}, so reading goes on from ${String(firsts[partition])}.`;
      this.#onNotice({ code: 'offset-reset', message });
    }
    return lost.length > 0;
  }
}

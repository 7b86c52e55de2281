import { setTimeout as sleep } from 'node:timers/promises';
import type { Notice } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import type { fetchV17 } from '@platformatic/kafka';
import { kafkaClient } from './client.js';
import { unlessAborted } from '../loop.js';
import type { KafkaBatch } from './batch.js';
import { committedMessages, type Message } from './committed.js';
import { hasCode, LayoutChanged } from './failures.js';
import type { Assignment, Member } from './member.js';
import { edgeOffsets, startingOffsets, type Offsets } from './offsets.js';
import type { Settings } from './settings.js';

const { FetchIsolationLevels } = kafkaClient();

/** One fetch from each broker is read ahead, and no more, so these bound the memory. */
const FETCH_BYTES = 512 * 1024;
const PARTITION_BYTES = 128 * 1024;
const LARGEST_BATCH = 10_000;
const FETCH_WAIT_MS = 500;
/** Each fetch names all its partitions, so the broker need keep no session. */
const NO_SESSION = [0, -1] as const;

interface Layout {
  readonly topicId: string;
  /** By partition. */
  readonly leaders: readonly number[];
}

interface Fetched {
  readonly leader: number;
  readonly partitions: readonly fetchV17.FetchResponsePartition[];
  /** New positions, in place of those that the partitions do not have. */
  readonly reset?: Offsets;
}

export interface ReaderListener {
  readonly onNotice: (notice: Notice) => void;
  /** The group has given the member these partitions. */
  readonly onAssigned: (partitions: readonly number[]) => void;
  /** The member is reading, and there is nothing to read. */
  readonly onIdle: () => void;
}

/** Reads the partitions that the group gives this member. */
export class Reader {
  readonly #member: Member;
  readonly #settings: Settings;
  readonly #listener: ReaderListener;
  /** Where each partition ended when it was first read. */
  readonly #firstEnds: Offsets = new Map();
  #fetches = 0;

  constructor(member: Member, settings: Settings, listener: ReaderListener) {
    this.#member = member;
    this.#settings = settings;
    this.#listener = listener;
  }

  /** `offsetsOf` gives the group's offsets after each joining, or `undefined` if the assignment ends first. */
  async *batches(offsetsOf: (assignment: Assignment) => Promise<Offsets | undefined>): AsyncGenerator<KafkaBatch> {
    const { from, group } = this.#settings;
    for await (const assignment of this.#member.generations()) {
      this.#listener.onAssigned(assignment.partitions);
      const committed = await offsetsOf(assignment);
      const starting = committed && startingOffsets(this.#member, this.#settings, assignment, committed);
      const positions = starting && (await unlessAborted(starting, assignment.ended));
      if (!positions) continue;
      const message = `Reading ${counted(positions.size, 'partition')} of ${quote(from)} in the group ${quote(group)}.`;
      this.#listener.onNotice({ code: 'assigned', message, count: positions.size });
      if (yield* this.#read(assignment, positions)) return;
    }
  }

  /** Returns whether it stopped at the end of the topic. */
  async *#read(assignment: Assignment, positions: Offsets): AsyncGenerator<KafkaBatch, boolean> {
    const layout = await this.#layout();
    const fetches = new Map<number, Promise<Fetched>>();
    const lags = new Map<number, number>();
    /** The partitions that have records to read. */
    const waiting = new Set<number>();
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
      if (fetches.size === 0) this.#listener.onIdle();
      if (!fetched) continue;
      // A reset is committed like any other move, since the end that it went to will not stay the end.
      const moved: Offsets = new Map(fetched.reset);
      for (const [partition, offset] of moved) positions.set(partition, offset);
      const messages = fetched.partitions.map((part) => {
        const partition = part.partitionIndex;
        const position = positions.get(part.partitionIndex) ?? 0n;
        const read = committedMessages(part, position);
        if (read.next > position) moved.set(partition, read.next);
        positions.set(partition, read.next);
        lags.set(partition, Math.max(0, Number(part.highWatermark - read.next)));
        if (read.next < part.lastStableOffset) waiting.add(partition);
        else waiting.delete(partition);
        if (!this.#firstEnds.has(partition)) this.#firstEnds.set(partition, part.highWatermark);
        return read.messages;
      });
      fetchFrom(fetched.leader);
      const lag = [...lags.values()].reduce((sum, each) => sum + each, 0);
      if (moved.size > 0) yield* this.#split(assignment, ([] as Message[]).concat(...messages), moved, lag);
      else if (waiting.size === 0) this.#listener.onIdle();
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
      const reset = hasCode(error, 'OFFSET_OUT_OF_RANGE') ? await this.#reset(own) : undefined;
      if (!reset?.size) throw error;
      return { leader, partitions: [], reset };
    }
  }

  /**
   * The nearest offset that its partition has, for each position that it does not. One past the end goes to the end:
   * all before that has been scored.
   */
  async #reset(asked: readonly [number, bigint][]): Promise<Offsets> {
    const { from } = this.#settings;
    const firsts = await edgeOffsets(this.#member, from, 'earliest');
    const ends = await edgeOffsets(this.#member, from, 'latest');
    const written = await edgeOffsets(this.#member, from, 'written');
    const reset: Offsets = new Map();
    for (const [partition, offset] of asked) {
      const place = `Partition ${partition} of ${quote(from)}`;
      if (offset < firsts[partition]) {
        reset.set(partition, firsts[partition]);
        const message = `${place} no longer has offset ${String(offset)}, so reading goes on from ${String(firsts[partition])}.`;
        this.#listener.onNotice({ code: 'offset-reset', message });
      } else if (offset > written[partition]) {
        reset.set(partition, ends[partition]);
        const message = `${place} ends at ${String(ends[partition])}, before the group's offset ${String(offset)}, so reading goes on from its end. If it lost records and has had new ones since, those are not scored.`;
        this.#listener.onNotice({ code: 'offset-reset', message });
      }
    }
    return reset;
  }
}

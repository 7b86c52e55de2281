// Keeps a stream going. After any failure it connects afresh and starts from the committed offsets, so there is one
// way to recover, and it is the one that a restart of the process takes too.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Notice } from '@autopipe/core';
import type { Scored, StreamOptions } from '../loop.js';
import type { StreamStatus } from '../record-scorer.js';
import { plainJson, type Codec } from '../schemas/codec.js';
import type { KafkaBatch } from './batch.js';
import { prepareCompression } from './compression.js';
import { closeAtOnce } from './connections.js';
import { hasCode, lastingFailure, LayoutChanged, reasonOf, unreachable } from './failures.js';
import { Member, type Assignment } from './member.js';
import type { Offsets } from './offsets.js';
import { outgoing } from './outgoing.js';
import { Reader } from './reader.js';
import { Recovery } from './recovery.js';
import { rejectionGuard } from './rejections.js';
import type { Settings } from './settings.js';
import { prepareTopics, type Destinations, type TopicRules } from './topics.js';
import { Watch, watchInterval } from './watch.js';
import { Writer } from './writer.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
const SMALLEST_LIMIT = 4096;

/** For a topic whose limit could not be read, or has been lowered since. */
const halved = (topic: TopicRules): TopicRules => ({
  ...topic,
  maxBytes: Math.min(topic.maxBytes, Math.max(SMALLEST_LIMIT, topic.maxBytes >> 1)),
});

export interface RelayOptions extends Pick<StreamOptions, 'signal' | 'onNotice'> {
  readonly onStatus?: (status: StreamStatus) => void;
  /** Turns messages into records, and outputs into messages. By default both are plain JSON. */
  readonly codec?: Codec;
}

/** Tells of the start and the end of each stall, and passes every status on. */
function statusListener({ onNotice, onStatus }: RelayOptions): (status: StreamStatus) => void {
  let wasStalled = false;
  return (status) => {
    const since = new Date(status.lastProgress).toISOString();
    if (status.stalled && !wasStalled) {
      onNotice?.({ code: 'stalled', message: `The stream has made no progress since ${since}.` });
    }
    if (wasStalled && !status.stalled) onNotice?.({ code: 'resumed', message: 'The stream is making progress again.' });
    wasStalled = status.stalled;
    onStatus?.(status);
  };
}

/** Passes the input topic's batches through `score`, and delivers the outcomes. */
export async function relay(
  settings: Settings,
  score: (batches: AsyncIterable<KafkaBatch>) => AsyncIterable<Scored<KafkaBatch>>,
  options: RelayOptions,
): Promise<void> {
  const { signal, codec = plainJson, onNotice = () => {} } = options;
  prepareCompression(settings);
  let destinations: Destinations = await prepareTopics(settings, onNotice).catch((error: unknown) => {
    throw lastingFailure(error, settings) ?? unreachable(error, settings);
  });
  const watch = new Watch(settings, statusListener(options));
  const guard = rejectionGuard(settings.maxRejectedShare);
  let memberId: string | null = null;
  let pause = FIRST_PAUSE_MS;

  async function* decoded(batches: AsyncIterable<KafkaBatch>): AsyncIterable<KafkaBatch> {
    for await (const batch of batches) yield { ...batch, records: await codec.decode(batch.messages) };
  }

  /** Only the member that has the first partition looks, so that no two act at once. */
  async function watchOutputs(recovery: Recovery, { over }: Member): Promise<void> {
    while (settings.exactlyOnce && !over.aborted) {
      await sleep(watchInterval(settings), undefined, { signal: over });
      // A failure of these requests is the stream's too, which reports it.
      if (watch.partitions?.includes(0)) await recovery.checkOutputs().catch(() => undefined);
    }
  }

  async function connection(): Promise<void> {
    const member = new Member(settings, memberId);
    const writer = new Writer(member, settings);
    const recovery = new Recovery(member, settings, onNotice);
    const reader = new Reader(member, settings, {
      onNotice,
      onAssigned: (partitions) => (watch.partitions = partitions),
      onIdle: () => watch.progressed(undefined),
    });
    const offsetsOf = async (assignment: Assignment): Promise<Offsets | undefined> => {
      await writer.prepare();
      return recovery.stableOffsets(assignment);
    };
    const stop = (): void => member.stop();
    signal?.addEventListener('abort', stop);
    const watching = watchOutputs(recovery, member).catch(() => undefined);
    let leaves = true;
    let delivery = Promise.resolve();
    try {
      // The next batch is scored while the broker takes this one. It is sent only once this one is committed.
      for await (const { batch, outcomes, delivered } of score(decoded(reader.batches(offsetsOf)))) {
        const values = await codec.encode(batch.messages, outcomes);
        const requests = outgoing(batch.messages, outcomes, values, settings.from, destinations);
        await delivery;
        if (batch.assignment.ended.aborted) continue;
        guard(outcomes);
        delivery = writer.deliver(batch, requests, () => {
          pause = FIRST_PAUSE_MS;
          watch.progressed(batch.lag);
          delivered();
        });
        member.holdFor(delivery);
      }
      await delivery;
    } catch (error) {
      leaves = lastingFailure(error, settings) !== undefined;
      throw error;
    } finally {
      member.stop();
      await Promise.allSettled([delivery, watching]);
      signal?.removeEventListener('abort', stop);
      memberId = member.memberId;
      await member.disconnect(leaves);
      await closeAtOnce(writer.connections, () => writer.close());
    }
  }

  /** Whether the stream has ended. */
  async function attempt(): Promise<boolean> {
    try {
      await connection();
      return true;
    } catch (error) {
      const lasting = lastingFailure(error, settings);
      if (lasting) throw lasting;
      if (hasCode(error, 'MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE')) {
        destinations = { output: halved(destinations.output), deadLetter: halved(destinations.deadLetter) };
      }
      if (!(error instanceof LayoutChanged) && !signal?.aborted) onNotice(interrupted(error));
      return false;
    }
  }

  try {
    while (!signal?.aborted && !(await attempt())) {
      await sleep(pause, undefined, { signal }).catch(() => undefined);
      pause = Math.min(2 * pause, LONGEST_PAUSE_MS);
    }
  } finally {
    await watch.stop();
  }
}

const interrupted = (error: unknown): Notice => ({
  code: 'reconnecting',
  message: `The stream was interrupted: ${reasonOf(error)} Connecting again, to go on from the committed offsets.`,
});

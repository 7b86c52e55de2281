// Keeps a stream going. After any failure it connects afresh and starts from the committed offsets, so there is one
// way to recover, and it is the one that a restart of the process takes too.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Notice } from '@autopipe/core';
import type { Scored, StreamOptions } from '../loop.js';
import { prepareCompression } from './compression.js';
import { closeAtOnce } from './connections.js';
import { hasCode, lastingFailure, reasonOf, unreachable } from './failures.js';
import { Member } from './member.js';
import { outgoing } from './outgoing.js';
import { LayoutChanged, Reader, type KafkaBatch } from './reader.js';
import type { Settings } from './settings.js';
import { prepareTopics, type Destinations, type TopicRules } from './topics.js';
import { Writer } from './writer.js';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 5000;
const SMALLEST_LIMIT = 4096;

/** For a topic whose limit could not be read, or has been lowered since. */
const halved = (topic: TopicRules): TopicRules => ({
  ...topic,
  maxBytes: Math.min(topic.maxBytes, Math.max(SMALLEST_LIMIT, topic.maxBytes >> 1)),
});

/** Passes the input topic's batches through `score`, and delivers the outcomes. */
export async function relay(
  settings: Settings,
  score: (batches: AsyncIterable<KafkaBatch>) => AsyncIterable<Scored<KafkaBatch>>,
  { signal, onNotice = () => {} }: Pick<StreamOptions, 'signal' | 'onNotice'>,
): Promise<void> {
  prepareCompression(settings);
  let destinations: Destinations = await prepareTopics(settings, onNotice).catch((error: unknown) => {
    throw lastingFailure(error) ?? unreachable(error, settings);
  });
  let memberId: string | null = null;
  let pause = FIRST_PAUSE_MS;

  async function connection(): Promise<void> {
    const member = new Member(settings, memberId);
    const writer = new Writer(member, settings);
    const stop = (): void => member.stop();
    signal?.addEventListener('abort', stop);
    let leaves = true;
    let delivery = Promise.resolve();
    try {
      const batches = new Reader(member, settings, onNotice).batches(() => writer.prepare());
      // The next batch is scored while the broker takes this one. It is sent only once this one is committed.
      for await (const { batch, outcomes, delivered } of score(batches)) {
        const requests = outgoing(batch.messages, outcomes, settings.from, destinations);
        await delivery;
        if (batch.assignment.ended.aborted) continue;
        delivery = writer.deliver(batch, requests).then(() => {
          pause = FIRST_PAUSE_MS;
          delivered();
        });
        member.holdFor(delivery);
      }
      await delivery;
    } catch (error) {
      leaves = lastingFailure(error) !== undefined;
      throw error;
    } finally {
      await Promise.allSettled([delivery]);
      signal?.removeEventListener('abort', stop);
      memberId = member.memberId;
      await member.disconnect(leaves);
      await closeAtOnce(writer.connections, () => writer.close());
    }
  }

  while (!signal?.aborted) {
    try {
      await connection();
      return;
    } catch (error) {
      const lasting = lastingFailure(error);
      if (lasting) throw lasting;
      if (hasCode(error, 'MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE')) {
        destinations = { output: halved(destinations.output), deadLetter: halved(destinations.deadLetter) };
      }
      if (!(error instanceof LayoutChanged)) onNotice(interrupted(error));
    }
    await sleep(pause, undefined, { signal }).catch(() => undefined);
    pause = Math.min(2 * pause, LONGEST_PAUSE_MS);
  }
}

const interrupted = (error: unknown): Notice => ({
  code: 'reconnecting',
  message: `Kafka failed: ${reasonOf(error)} Connecting again, to go on from the committed offsets.`,
});

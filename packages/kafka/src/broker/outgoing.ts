// The messages that a scored batch gives rise to. docs/reference/services.md describes a dead letter's headers.
import { AutopipeError } from '@autopipe/core';
import { counted, quote } from '@autopipe/core/internal';
import type { RecordOutcome } from '../record-scorer.js';
import { SCHEMA_HEADER } from '../schemas/framing.js';
import type { Message } from './committed.js';
import type { Destinations, TopicRules } from './topics.js';

export interface Outgoing {
  readonly topic: string;
  readonly key: Buffer | undefined;
  readonly value: Buffer;
  readonly headers: Map<Buffer, Buffer> | undefined;
  /** A message with a key goes where Java's clients would put it. One without follows its input's partition. */
  readonly partition: number | undefined;
}

type Header = Message['headers'][number];

/** Upper bounds of what Kafka's format adds. */
const OVERHEAD = { batch: 100, message: 32, header: 10 };
const OUR_HEADERS = 'autopipe.';
const LONGEST_REASON = 500;

function sizeOf({ key, value, headers }: Outgoing): number {
  let size = OVERHEAD.message + (key?.length ?? 0) + value.length;
  if (headers) for (const [name, content] of headers) size += OVERHEAD.header + name.length + (content?.length ?? 0);
  return size;
}

const fits = (message: Outgoing, topic: TopicRules): boolean => OVERHEAD.batch + sizeOf(message) <= topic.maxBytes;

const addressed = (
  topic: TopicRules,
  { key, partition }: Pick<Message, 'key' | 'partition'>,
  value: Buffer,
  headers: readonly Header[],
): Outgoing => ({
  topic: topic.name,
  key: key ?? undefined,
  value,
  headers: headers.length > 0 ? new Map(headers as [Buffer, Buffer][]) : undefined,
  partition: key ? undefined : partition,
});

const header = (name: string, text: string): Header => [Buffer.from(OUR_HEADERS + name), Buffer.from(text)];

/** The message as it came, so that it can be mended and sent again. If that is too large, only the headers go. */
function deadLetterOf(message: Message, error: AutopipeError, from: string, topic: TopicRules): Outgoing {
  const { partition, offset } = message;
  const facts = [
    header('error', error.code),
    header('reason', error.message.slice(0, LONGEST_REASON)),
    ...(error.details.column === undefined ? [] : [header('field', error.details.column.slice(0, LONGEST_REASON))]),
    header('topic', from),
    header('partition', String(partition)),
    header('offset', String(offset)),
  ];
  const place = topic.needsKey ? Buffer.from(`${from}:${partition}:${String(offset)}`) : null;
  const own = message.headers.filter(([name]) => !name?.toString().startsWith(OUR_HEADERS));
  const nothing = Buffer.alloc(0);
  const whole = addressed(topic, { key: message.key ?? place, partition }, message.value ?? nothing, [
    ...own,
    ...facts,
  ]);
  return fits(whole, topic)
    ? whole
    : addressed(topic, { key: place, partition }, nothing, [...facts, header('truncated', 'true')]);
}

function refusal(message: Outgoing, topic: TopicRules): AutopipeError | undefined {
  if (topic.needsKey && !message.key) {
    return new AutopipeError(
      'missing-key',
      `The message has no key, and ${quote(topic.name)} is compacted, so it needs one.`,
    );
  }
  if (fits(message, topic)) return undefined;
  return new AutopipeError(
    'limit-exceeded',
    `The output is larger than the ${counted(topic.maxBytes, 'byte')} that ${quote(topic.name)} takes.`,
  );
}

/** Splits a topic's messages, in order, into requests that it takes. */
function requestsOf(messages: readonly Outgoing[], topic: TopicRules): Outgoing[][] {
  const requests: Outgoing[][] = [];
  let size = Infinity;
  for (const message of messages) {
    const own = sizeOf(message);
    if (size + own > topic.maxBytes) {
      requests.push([]);
      size = OVERHEAD.batch;
    }
    requests[requests.length - 1].push(message);
    size += own;
  }
  return requests;
}

/**
 * The requests that deliver a batch. An output is its JSON, unless `values` has it in another form. One that its topic
 * would refuse becomes a rejection, in `outcomes` too.
 */
export function outgoing(
  messages: readonly Message[],
  outcomes: RecordOutcome[],
  values: readonly (Buffer | undefined)[],
  from: string,
  { output, deadLetter }: Destinations,
): Outgoing[][] {
  const outputs: Outgoing[] = [];
  const letters: Outgoing[] = [];
  messages.forEach((message, at) => {
    let outcome = outcomes[at];
    if (outcome.status === 'scored') {
      // That header names the input's schema, which the output does not have.
      const headers = message.headers.filter(([name]) => !name?.equals(SCHEMA_HEADER));
      const scored = addressed(output, message, values.at(at) ?? Buffer.from(outcome.json), headers);
      const error = refusal(scored, output);
      if (error) outcome = outcomes[at] = { status: 'rejected', error };
      else outputs.push(scored);
    }
    if (outcome.status === 'rejected') letters.push(deadLetterOf(message, outcome.error, from, deadLetter));
  });
  return [...requestsOf(outputs, output), ...requestsOf(letters, deadLetter)];
}

import { AutopipeError } from '@autopipe/core';
import { option, phrase } from '@autopipe/core/internal';
import type { Message } from '../broker/committed.js';
import type { Batch } from '../loop.js';
import type { RecordOutcome } from '../record-scorer.js';
import { unframe } from './framing.js';

/** Stands between a topic's bytes and the scorer. Either call fails only for a fault that is no record's own. */
export interface Codec {
  decode(messages: readonly Message[]): Promise<Batch['records']>;
  /** The outputs that are not plain JSON, in their records' places. One that cannot be written becomes a rejection. */
  encode(messages: readonly Message[], outcomes: RecordOutcome[]): Promise<(Buffer | undefined)[]>;
}

function needsRegistry(): AutopipeError {
  const message = phrase`The record is in a Schema Registry's framing. Name the registry with ${option('schemaRegistry.url')}.`;
  return new AutopipeError('needs-registry', message);
}

export const plainJson: Codec = {
  decode: (messages) =>
    Promise.resolve(messages.map((message) => (unframe(message) ? needsRegistry() : message.value))),
  encode: () => Promise.resolve([]),
};

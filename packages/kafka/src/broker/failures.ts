// What the client's nested errors mean for a stream.
import { AutopipeError } from '@autopipe/core';
import { messageOf } from '@autopipe/core/internal';
import type { Settings } from './settings.js';

/** The error and all that it holds, outermost first. */
function unfold(error: unknown): Error[] {
  if (!(error instanceof Error)) return [];
  const inner: unknown[] = error instanceof AggregateError ? error.errors : [];
  return [error, ...[...inner, error.cause].flatMap(unfold)];
}

/** Kafka's own names for what went wrong, such as `OFFSET_OUT_OF_RANGE`. */
const kafkaCodes = (error: unknown): string[] =>
  unfold(error).flatMap((part) => ('apiId' in part && typeof part.apiId === 'string' ? part.apiId : []));

export const hasCode = (error: unknown, ...codes: string[]): boolean =>
  kafkaCodes(error).some((code) => codes.includes(code));

/** The innermost cause, as a sentence. */
export function reasonOf(error: unknown): string {
  const parts = unfold(error);
  const cause = parts.findLast((part) => 'apiId' in part) ?? parts.at(-1) ?? error;
  const [code] = kafkaCodes(cause);
  return `${messageOf(cause).trim().replace(/\.$/, '')}${code ? ` (${code})` : ''}.`;
}

const LOGIN = 'Check the SASL mechanism, the user name and the password.';
const RIGHTS = 'The user must be allowed to read the input topic and the group, and to write the other two topics.';

/** What no retry will mend, and what to do about it. */
const advice = new Map([
  ['SASL_AUTHENTICATION_FAILED', LOGIN],
  ['UNSUPPORTED_SASL_MECHANISM', LOGIN],
  ['ILLEGAL_SASL_STATE', 'This listener may not use SASL.'],
  ['TOPIC_AUTHORIZATION_FAILED', RIGHTS],
  ['GROUP_AUTHORIZATION_FAILED', RIGHTS],
  ['CLUSTER_AUTHORIZATION_FAILED', RIGHTS],
  [
    'TRANSACTIONAL_ID_AUTHORIZATION_FAILED',
    "The user must be allowed transactional ids that start with the group's name.",
  ],
  ['FENCED_INSTANCE_ID', 'Another process has taken over this instance id. Give each member its own.'],
  ['INCONSISTENT_GROUP_PROTOCOL', 'Another kind of consumer uses this group. Pass another --group.'],
  ['INVALID_SESSION_TIMEOUT', "Pass a --session-timeout within the broker's limits."],
  ['INVALID_TRANSACTION_TIMEOUT', 'Pass a shorter --session-timeout.'],
  ['INVALID_RECORD', "Check the output and dead-letter topics' settings."],
  ['UNSUPPORTED_COMPRESSION_TYPE', 'Pass another --compression.'],
]);

/** The error to stop with, if trying again cannot help. */
export function lastingFailure(error: unknown): AutopipeError | undefined {
  const own = unfold(error).find((part) => part instanceof AutopipeError);
  if (own) return own;
  const tooOld = unfold(error).some((part) => 'code' in part && part.code === 'PLT_KFK_UNSUPPORTED_API');
  const remedy = tooOld
    ? 'The broker is too old for the client.'
    : kafkaCodes(error)
        .map((code) => advice.get(code))
        .find(Boolean);
  return remedy === undefined
    ? undefined
    : new AutopipeError('service-failed', `Kafka refused: ${reasonOf(error)} ${remedy}`, {}, { cause: error });
}

export function unreachable(error: unknown, { client }: Settings): AutopipeError {
  const reason = reasonOf(error);
  const remedy = /certificate/i.test(reason)
    ? "Pass the broker's authority with --tls-ca."
    : 'Check the address, and whether the listener needs TLS or SASL.';
  const message = `Kafka at ${client.bootstrapBrokers.join(', ')} cannot be reached: ${reason} ${remedy}`;
  return new AutopipeError('service-failed', message, {}, { cause: error });
}

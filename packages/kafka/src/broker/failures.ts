// What the client's nested errors mean for a stream.
import { AutopipeError } from '@autopipe/core';
import { messageOf, option, phrase, type Phrase } from '@autopipe/core/internal';
import type { Settings } from './settings.js';

/** A topic has gained partitions, or a partition has moved to another broker. */
export class LayoutChanged extends Error {}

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

/** Whether the broker lacks the request. */
export const isUnsupported = (error: unknown): boolean =>
  unfold(error).some((part) => 'code' in part && part.code === 'PLT_KFK_UNSUPPORTED_API');

/** For `catch`: the client throws if any part of an answer has an error, but the other parts still hold. */
export function answerIn(error: unknown, field: string): object {
  const answers = unfold(error).map((part) => (part as { response?: object }).response);
  // A failed login has an answer too, which `field` tells apart.
  const answer = answers.findLast((one) => one && field in one);
  if (!answer) throw error;
  return answer;
}

/** The innermost cause, as a sentence. */
export function reasonOf(error: unknown): string {
  const parts = unfold(error);
  const cause = parts.findLast((part) => 'apiId' in part) ?? parts.at(-1) ?? error;
  const [code] = kafkaCodes(cause);
  return `${messageOf(cause).trim().replace(/\.$/, '')}${code ? ` (${code})` : ''}.`;
}

const LOGIN = 'Check the SASL mechanism, the user name and the password.';
const TOKEN = 'Check that the listener takes OAUTHBEARER, and that the token is current.';
const RIGHTS = 'The user must be allowed to read the input topic and the group, and to write the other two topics.';

/** What no retry will mend, and what to do about it. */
const advice = new Map<string, string | Phrase>([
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
  ['INCONSISTENT_GROUP_PROTOCOL', phrase`Another kind of consumer uses this group. Pass another ${option('group')}.`],
  ['INVALID_SESSION_TIMEOUT', phrase`Pass a ${option('sessionTimeoutSeconds')} within the broker's limits.`],
  ['INVALID_TRANSACTION_TIMEOUT', phrase`Pass a shorter ${option('sessionTimeoutSeconds')}.`],
  ['INVALID_RECORD', "Check the output and dead-letter topics' settings."],
  ['UNSUPPORTED_COMPRESSION_TYPE', phrase`Pass another ${option('compression')}.`],
]);

/** The error to stop with, if trying again cannot help. */
export function lastingFailure(error: unknown, { client }: Settings): AutopipeError | undefined {
  const own = unfold(error).find((part) => part instanceof AutopipeError);
  if (own) return own;
  const remedy = isUnsupported(error)
    ? 'The broker is too old for the client.'
    : kafkaCodes(error)
        .map((code) => advice.get(code))
        .map((text) => (text === LOGIN && client.sasl?.mechanism === 'OAUTHBEARER' ? TOKEN : text))
        .find(Boolean);
  return remedy === undefined
    ? undefined
    : new AutopipeError('service-failed', phrase`Kafka refused: ${reasonOf(error)} ${remedy}`, {}, { cause: error });
}

export function unreachable(error: unknown, { client }: Settings): AutopipeError {
  const reason = reasonOf(error);
  const remedy = /certificate/i.test(reason)
    ? phrase`Pass the broker's authority with ${option('tls.ca')}.`
    : 'Check the address, and whether the listener needs TLS or SASL.';
  const message = phrase`Kafka at ${client.bootstrapBrokers.join(', ')} cannot be reached: ${reason} ${remedy}`;
  return new AutopipeError('service-failed', message, {}, { cause: error });
}

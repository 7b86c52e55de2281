import type { OptionMention } from '@autopipe/sdk';
import { AutopipeError, counted, phraseOf, spellPhrase } from '@autopipe/sdk/internal';
import type { Limits } from './options.js';
import { routeList } from './routes.js';

/** The body of every error. `error_code` is MLflow's, and `code` is ours. Rows count from 1. */
export interface Failure {
  readonly error_code: string;
  readonly code: string;
  readonly message: string;
  readonly row?: number;
  readonly field?: string;
}

const statuses = new Map([
  ['unauthorized', 401],
  ['not-found', 404],
  ['no-baseline', 404],
  ['wrong-method', 405],
  ['timed-out', 408],
  ['limit-exceeded', 413],
  ['unsupported-type', 415],
  ['headers-too-large', 431],
  ['internal', 500],
  ['busy', 503],
  ['stalled', 503],
  ['stopping', 503],
]);

const mlflowCodes = new Map([
  [401, 'UNAUTHENTICATED'],
  [404, 'ENDPOINT_NOT_FOUND'],
  [408, 'DEADLINE_EXCEEDED'],
  [500, 'INTERNAL_ERROR'],
  [503, 'TEMPORARILY_UNAVAILABLE'],
]);

export const timedOut = ({ timeoutSeconds }: Limits, advice: string): AutopipeError =>
  new AutopipeError(
    'timed-out',
    `The request took longer than the limit of ${counted(timeoutSeconds, 'second')}. ${advice}`,
  );

export const tooLarge = ({ maxBodyBytes }: Limits): AutopipeError =>
  new AutopipeError(
    'limit-exceeded',
    `The body is larger than the limit of ${counted(maxBodyBytes, 'byte')}. Send fewer rows at a time.`,
  );

export const tooManyRows = ({ maxRows }: Limits, count?: number): AutopipeError =>
  new AutopipeError(
    'limit-exceeded',
    `The request has ${count === undefined ? 'too many rows' : counted(count, 'row')}, and the limit is ${counted(maxRows, 'row')}. Send fewer at a time.`,
  );

const queryFields = new Set(routeList.flatMap(({ query = [] }) => query));

/** An option as a client sees it: a field of its query, or else something that the server was started with. */
export function asField({ option, value }: OptionMention): string {
  if (queryFields.has(option)) return value === undefined ? `?${option}` : `?${option}=${encodeURIComponent(value)}`;
  return `the server's setting ${option}${value === undefined ? '' : `=${value}`}`;
}

/** Any error as one of ours. What is not foreseen tells the client nothing. */
export function foreseen(error: unknown, limits: Limits): AutopipeError {
  if (error instanceof AutopipeError) return error;
  const { code, statusCode = 500 } = error as { code?: string; statusCode?: number };
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return timedOut(limits, 'It did not arrive in that time.');
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new AutopipeError('headers-too-large', "The request's headers are too large.");
  }
  if (statusCode === 413) return tooLarge(limits);
  if (statusCode === 415) return unsupportedType();
  if (statusCode < 500 || code === 'ECONNRESET' || code?.startsWith('HPE_')) {
    return new AutopipeError('bad-request', 'This is not a whole, valid HTTP request.');
  }
  return new AutopipeError('internal', 'The server failed. Its log says where.');
}

export const unsupportedType = (): AutopipeError =>
  new AutopipeError(
    'unsupported-type',
    'Send the body uncompressed, in UTF-8, with the Content-Type application/json or text/csv.',
  );

export function describeFailure(error: AutopipeError): { status: number; body: Failure } {
  const { code, details } = error;
  const status = statuses.get(code) ?? 400;
  return {
    status,
    body: {
      error_code: mlflowCodes.get(status) ?? 'BAD_REQUEST',
      code,
      message: spellPhrase(phraseOf(error), asField),
      row: details.row,
      field: details.column,
    },
  };
}

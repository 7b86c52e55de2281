import { AutopipeError, counted } from '@autopipe/sdk/internal';
import type { Limits } from './options.js';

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

/** Any error as one of ours. What is not foreseen tells the client nothing. */
export function foreseen(error: unknown, limits: Limits): AutopipeError {
  if (error instanceof AutopipeError) return error;
  const { code, statusCode = 500 } = error as { code?: string; statusCode?: number };
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') return timedOut(limits, 'It did not arrive in that time.');
  if (code === 'HPE_HEADER_OVERFLOW')
    return new AutopipeError('headers-too-large', "The request's headers are too large.");
  if (statusCode === 413) {
    const message = `The body is larger than the limit of ${counted(limits.maxBodyBytes, 'byte')}. Send fewer rows at a time.`;
    return new AutopipeError('limit-exceeded', message);
  }
  if (statusCode === 415) return unsupportedType();
  if (statusCode < 500 || code === 'ECONNRESET' || code?.startsWith('HPE_'))
    return new AutopipeError('bad-request', 'This is not a whole, valid HTTP request.');
  return new AutopipeError('internal', 'The server failed. Its log says where.');
}

export const unsupportedType = (): AutopipeError =>
  new AutopipeError(
    'unsupported-type',
    'Send the body uncompressed, in UTF-8, with the Content-Type application/json or text/csv.',
  );

export function describeFailure({ code, message, details }: AutopipeError): { status: number; body: Failure } {
  const status = statuses.get(code) ?? 400;
  return {
    status,
    body: {
      error_code: mlflowCodes.get(status) ?? 'BAD_REQUEST',
      code,
      message,
      row: details.row,
      field: details.column,
    },
  };
}

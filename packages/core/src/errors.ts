import type { ErrorCode, OrOwnCode } from './codes.js';
import { option, phrase, phraseOf, worded, type Phrase } from './phrase.js';

/** Where a problem lies. `row` counts data rows from 1. */
export interface ErrorDetails {
  readonly file?: string;
  readonly row?: number;
  readonly column?: string;
  readonly stage?: string;
  readonly param?: string;
}

/** Every failure that Autopipe foresees. `code` is stable; the message says what happened and what to do. */
export class AutopipeError extends Error {
  /** The same for every error that Autopipe foresees. */
  override readonly name = 'AutopipeError';
  /** What kind of failure it is. It does not change between releases. */
  readonly code: OrOwnCode<ErrorCode>;
  /** The file, row, column, stage or option that it is about. */
  readonly details: ErrorDetails;
  /** The message in pieces, if it mentions an option. */
  readonly phrase?: Phrase;

  constructor(
    code: OrOwnCode<ErrorCode>,
    message: string | Phrase,
    details: ErrorDetails = {},
    options?: ErrorOptions,
  ) {
    const said = worded(message);
    super(said.message, options);
    this.phrase = said.phrase;
    this.code = code;
    this.details = details;
  }
}

/** Structured cloning drops an error's class and code, so errors cross threads in this form. */
export interface ErrorRecord {
  readonly message: string;
  readonly phrase?: Phrase;
  readonly stack?: string;
  readonly code?: string;
  readonly details?: ErrorDetails;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Whatever was thrown, as a phrase to build into a longer message. */
export const phraseOfError = (error: unknown): Phrase =>
  error instanceof AutopipeError ? phraseOf(error) : [messageOf(error)];

const ALLOCATION_FAILURE =
  /array buffer allocation failed|invalid (?:typed array|array buffer) length|could not allocate memory|unable to grow instance memory|maximum memory size exceeded|out of memory/i;

function isOutOfMemory(error: unknown): boolean {
  if (error instanceof RangeError) return ALLOCATION_FAILURE.test(error.message) && !/length: -/.test(error.message);
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return code === 'ERR_WORKER_OUT_OF_MEMORY' || code === 'ERR_MEMORY_ALLOCATION_FAILED';
}

/** A failed allocation as an `AutopipeError` with advice. Anything else is returned as it is. */
export function coded(error: unknown): unknown {
  if (!isOutOfMemory(error)) return error;
  const advice = phrase`Train on part of the rows with ${option('sample', 0.1)}, use fewer ${option('threads')}, or run on Spark with ${option('engine')}.`;
  return new AutopipeError(
    'out-of-memory',
    phrase`There is not enough memory for this job. ${advice}`,
    {},
    { cause: error },
  );
}

export function toErrorRecord(thrown: unknown): ErrorRecord {
  const error = coded(thrown);
  if (error instanceof AutopipeError)
    return { message: error.message, phrase: error.phrase, code: error.code, details: error.details };
  return { message: messageOf(error), stack: error instanceof Error ? error.stack : undefined };
}

export function fromErrorRecord({ code, message, phrase: pieces, details, stack }: ErrorRecord): AutopipeError {
  if (code !== undefined) return new AutopipeError(code, pieces ?? message, details);
  return new AutopipeError('worker-failed', `A worker thread failed: ${message}`, {}, { cause: stack });
}

/** A name or value as messages show it: in quotes, on one line, and not too long. */
export const quote = (text: string): string => JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}…` : text);

/** `3 rows`, `1 row`. Written out by hand, because the first use of `Intl` costs a cold start some 20 ms. */
export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? one : many}`;

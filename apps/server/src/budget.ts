// What bounds the server's memory under load. A body waits as bytes, and takes many times its size once it is parsed.
import { AutopipeError } from '@autopipe/sdk/internal';
import type { Limits } from './options.js';

const DEFAULT_BYTES_IN_FLIGHT = 64 * 2 ** 20;
/** A body up to this size is parsed at once, and has a reserve of the budget, so that large ones cannot shut it out. */
const SMALL_BYTES = 64 * 1024;
const RESERVE_SHARE = 1 / 8;
/** The bodies that are being parsed and scored at one time. More would be fairer, and would finish none sooner. */
const PARSED_BYTES = 4 * 2 ** 20;

export const busy = (): AutopipeError =>
  new AutopipeError('busy', 'The server holds as much as it can at present. Send the request again in a moment.');

/** Counts the bytes of the bodies and answers that the server holds. */
export class ByteBudget {
  readonly #most: number;
  #held = 0;

  constructor(given: number | undefined, { maxBodyBytes }: Limits) {
    this.#most = given ?? Math.max(DEFAULT_BYTES_IN_FLIGHT, maxBodyBytes);
    if (this.#most >= maxBodyBytes) return;
    const message = 'The limit on the bytes in flight must be at least the limit on one body.';
    throw new AutopipeError('bad-param', message, { param: 'maxBytesInFlight' });
  }

  /** Whether there is room for `more` bytes of a body that has `total` with them. */
  hasRoom(more: number, total: number): boolean {
    return this.#held + more <= this.#most * (total <= SMALL_BYTES ? 1 + RESERVE_SHARE : 1);
  }

  /** Negative to give bytes back. */
  add(bytes: number): void {
    this.#held += bytes;
  }
}

/** Lets large bodies be parsed in the order of their arrival, a few megabytes or one body at a time. */
export class ParseQueue {
  readonly #waiting = new Set<{ readonly bytes: number; readonly start: () => void }>();
  #parsed = 0;

  /** If `giveUp` aborts while the body waits, it fails with that signal's reason. */
  run<Result>(
    bytes: number,
    work: () => Result | Promise<Result>,
    giveUp: () => AbortSignal,
  ): Result | Promise<Result> {
    if (bytes <= SMALL_BYTES) return work();
    return this.#turn(bytes, giveUp()).then(async () => {
      try {
        return await work();
      } finally {
        this.#parsed -= bytes;
        this.#startNext();
      }
    });
  }

  #turn(bytes: number, signal: AbortSignal): Promise<void> {
    return new Promise((start, reject) => {
      signal.throwIfAborted();
      const waiter = { bytes, start };
      this.#waiting.add(waiter);
      signal.addEventListener('abort', () => {
        this.#waiting.delete(waiter);
        reject(signal.reason as Error);
        this.#startNext();
      });
      this.#startNext();
    });
  }

  #startNext(): void {
    for (const waiter of this.#waiting) {
      if (this.#parsed > 0 && this.#parsed + waiter.bytes > PARSED_BYTES) return;
      this.#waiting.delete(waiter);
      this.#parsed += waiter.bytes;
      waiter.start();
    }
  }
}

import type { ServerResponse } from 'node:http';
import { AutopipeError } from '@autopipe/sdk/internal';
import { yieldToEventLoop } from '@autopipe/sdk/internal/serving';
import { timedOut } from './failures.js';
import type { Limits } from './options.js';

/** How long one request may keep the others waiting. */
export const TURN_MS = 4;

/** Long work, which yields wherever it may be interrupted. */
export type Work<Result> = Generator<undefined, Result, undefined>;

const abandoned = (): AutopipeError => new AutopipeError('abandoned', 'The client left before the answer was ready.');

/** One request's share of the server, from when its body has arrived until its time is up or its client has gone. */
export class Turns {
  readonly #response: ServerResponse;
  readonly #limits: Limits;
  readonly #deadline: number;
  #signal: AbortSignal | undefined;

  constructor(response: ServerResponse, limits: Limits) {
    this.#response = response;
    this.#limits = limits;
    this.#deadline = performance.now() + 1000 * limits.timeoutSeconds;
  }

  /** Aborts at the deadline, or when the client goes. It is made on first use, since a small request needs none. */
  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const ending = new AbortController();
    const timer = setTimeout(() => ending.abort(this.#timedOut()), this.#deadline - performance.now()).unref();
    function leave(): void {
      clearTimeout(timer);
      ending.abort(abandoned());
    }
    if (this.#isAbandoned()) leave();
    else this.#response.once('close', leave);
    this.#signal = ending.signal;
    return this.#signal;
  }

  /** Lets other requests have a turn. It throws if this one is not to go on. */
  async pause(): Promise<void> {
    await yieldToEventLoop();
    if (this.#isAbandoned()) throw abandoned();
    if (performance.now() > this.#deadline) throw this.#timedOut();
  }

  /** Runs work in turns. Short work is done at once, with no promise. */
  run<Result>(work: Work<Result>): Result | Promise<Result> {
    const first = turnOf(work);
    return first.done ? first.value : this.#rest(work);
  }

  async #rest<Result>(work: Work<Result>): Promise<Result> {
    for (;;) {
      await this.pause();
      const step = turnOf(work);
      if (step.done) return step.value;
    }
  }

  #isAbandoned(): boolean {
    return this.#response.req.socket.destroyed;
  }

  #timedOut(): AutopipeError {
    return timedOut(this.#limits, 'Send fewer rows at a time.');
  }
}

function turnOf<Result>(work: Work<Result>): IteratorResult<undefined, Result> {
  const start = performance.now();
  let step = work.next();
  while (!step.done && performance.now() - start < TURN_MS) step = work.next();
  return step;
}

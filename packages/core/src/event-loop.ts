/** Lets timers, I/O and an abort be heard between two steps of a long job. */
export const yieldToEventLoop = (): Promise<void> =>
  new Promise((resolve) => (typeof setImmediate === 'function' ? setImmediate(resolve) : setTimeout(resolve)));

/** Work that yields wherever it can pause, and returns its result. `inTurns` and `atOnce` run it. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

/** The event loop gets a turn at the first pause after this long. */
const TURN_MS = 15;

/** Runs the steps without holding the event loop. It also gets a turn before the first. */
export async function inTurns<Result>(steps: Steps<Result>, signal?: AbortSignal): Promise<Result> {
  for (;;) {
    await yieldToEventLoop();
    signal?.throwIfAborted();
    const due = performance.now() + TURN_MS;
    do {
      const step = steps.next();
      if (step.done) return step.value;
    } while (performance.now() < due);
  }
}

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** `items.map`, with a step for each item. */
export function* mapSteps<Item, Result>(items: readonly Item[], map: (item: Item) => Result): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(map(item));
    yield;
  }
  return results;
}

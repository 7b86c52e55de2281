/** A moment by which work must stop. Without a budget it never comes, and then nothing depends on the clock. */
export class Deadline {
  readonly #end: number;

  constructor(seconds = Infinity) {
    this.#end = performance.now() + 1000 * seconds;
  }

  get isSet(): boolean {
    return this.#end < Infinity;
  }

  get secondsLeft(): number {
    return Math.max(0, this.#end - performance.now()) / 1000;
  }

  /** An earlier deadline, after this share of the time that is left. */
  share(fraction: number): Deadline {
    return new Deadline(this.secondsLeft * fraction);
  }

  /**
   * Runs work that a signal can stop, and gives `undefined` if time ran out first. Work that holds the thread keeps
   * timers from firing, so it should call `check` now and then.
   */
  async within<T>(
    outer: AbortSignal | undefined,
    work: (signal: AbortSignal | undefined, check: () => void) => Promise<T>,
  ): Promise<T | undefined> {
    outer?.throwIfAborted();
    if (!this.isSet) return work(outer, () => undefined);
    if (this.secondsLeft === 0) return undefined;
    const timeUp = new AbortController();
    // A timer cannot wait longer than this, and fires at once if it is asked to.
    const timer = setTimeout(() => timeUp.abort(), Math.min(1000 * this.secondsLeft, 2 ** 31 - 1));
    try {
      return await work(outer ? AbortSignal.any([outer, timeUp.signal]) : timeUp.signal, () => {
        if (this.secondsLeft === 0) timeUp.abort();
      });
    } catch (error) {
      if (timeUp.signal.aborted && !outer?.aborted) return undefined;
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}

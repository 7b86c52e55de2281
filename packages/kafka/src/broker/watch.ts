// Looks at a stream from outside, on connections of its own, so that it still reports when the stream is stuck.
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAborted } from '../loop.js';
import type { StreamStatus } from '../record-scorer.js';
import { Member } from './member.js';
import { edgeOffsets, groupOffsets } from './offsets.js';
import type { Settings } from './settings.js';

/** Shorter would show a stall sooner, and ask the brokers more. */
const LONGEST_INTERVAL_MS = 5000;
const LOOKS_BEFORE_A_STALL = 4;

export const watchInterval = ({ stallMs }: Settings): number =>
  Math.min(LONGEST_INTERVAL_MS, stallMs / LOOKS_BEFORE_A_STALL);

export class Watch {
  /** The member's latest partitions. Until it has had any, all of them count. */
  partitions: readonly number[] | undefined;
  readonly #settings: Settings;
  readonly #onStatus: (status: StreamStatus) => void;
  readonly #stopping = new AbortController();
  readonly #timer: NodeJS.Timeout;
  readonly #polling: Promise<void>;
  #lag: number | undefined;
  #lastProgress = Date.now();

  constructor(settings: Settings, onStatus: (status: StreamStatus) => void) {
    this.#settings = settings;
    this.#onStatus = onStatus;
    this.#timer = setInterval(() => this.#report(), watchInterval(settings));
    this.#polling = this.#poll();
  }

  /** A batch was committed, or there was nothing to read. */
  progressed(lag: number | undefined): void {
    this.#lastProgress = Date.now();
    this.#lag = lag ?? this.#lag;
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    this.#stopping.abort();
    await this.#polling;
  }

  #report(): void {
    const stalled = Date.now() - this.#lastProgress > this.#settings.stallMs;
    this.#onStatus({ lag: this.#lag, lastProgress: this.#lastProgress, stalled });
  }

  async #poll(): Promise<void> {
    const { signal } = this.#stopping;
    let observer: Member | undefined;
    while (!signal.aborted) {
      observer ??= new Member(this.#settings, null);
      try {
        this.#lag = (await unlessAborted(this.#lagNow(observer), signal)) ?? this.#lag;
        this.#report();
      } catch {
        // The stream's own connections tell of an outage. The lag stays as it was last seen.
        await observer.disconnect(false);
        observer = undefined;
      }
      await sleep(watchInterval(this.#settings), undefined, { signal }).catch(() => undefined);
    }
    await observer?.disconnect(false);
  }

  async #lagNow(observer: Member): Promise<number> {
    const { from, startAt } = this.#settings;
    const ends = await edgeOffsets(observer, from, 'latest');
    const firsts = await edgeOffsets(observer, from, 'earliest');
    const partitions = this.partitions ?? [...ends.keys()];
    if (partitions.length === 0) return 0;
    await observer.findGroupCoordinator();
    const { committed } = await groupOffsets(observer, from, partitions, false);
    const lags = partitions.map((partition) => {
      const position = committed.get(partition) ?? (startAt === 'latest' ? ends : firsts)[partition];
      return Math.min(Number(ends[partition] - position), Number(ends[partition] - firsts[partition]));
    });
    return lags.reduce((sum, lag) => sum + Math.max(0, lag), 0);
  }
}

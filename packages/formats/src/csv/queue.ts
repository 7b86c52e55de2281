// Chunks wait in a ring of scanners until some thread is free to parse them. The reading thread is one of those, so
// nothing waits for a worker to start. Threads meet in shared memory: a message for each chunk costs a third of its parsing.
import { yieldToEventLoop } from '@autopipe/core/internal';
import { runOnThreads, share } from '@autopipe/core/threads';
import { LAYOUT_WORDS, Scanner, type Dialect, type Mode, type Report } from './scanner.js';
import { CLOSED, Counter, parseCsvChunks, takeChunk, type Place } from './task.js';

/** What is read from each chunk. Rows of fewer than `needed` fields are counted as short. */
export interface Reading {
  readonly dialect: Dialect;
  readonly modes: readonly Mode[];
  readonly needed: number;
}

/** Besides the chunks that wait, one scanner is being filled, and another takes the part of a record that ends it. */
const FILLING = 2;
/** The longest that this thread waits for a worker without letting the event loop turn. */
const WAIT_MILLISECONDS = 5;

/** The garbage collector does not weigh shared memory, so scanners that have it are used again. */
const spareScanners: Scanner[] = [];

export class ChunkQueue {
  /** How many chunks may wait while more are read. */
  readonly depth: number;
  readonly #reading: Reading;
  readonly #workers: number;
  readonly #counters: Int32Array;
  readonly #places: readonly (Place & { readonly scanner: Scanner })[];
  #handedOut = 0;
  #offered = 0;
  #collected = 0;
  #helping: Promise<unknown> | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(reading: Reading, workers: number) {
    const isShared = workers > 0;
    const words = (count: number): Int32Array => (isShared ? share(new Int32Array(count)) : new Int32Array(count));
    this.depth = isShared ? workers + 2 : 0;
    this.#reading = reading;
    this.#workers = workers;
    this.#counters = words(Counter.size);
    this.#places = Array.from({ length: this.depth + FILLING }, () => {
      const scanner = isShared ? (spareScanners.pop() ?? new Scanner(true)) : new Scanner();
      return { scanner: scanner.use(reading.dialect), layout: words(LAYOUT_WORDS), isParsed: words(1) };
    });
  }

  /** How many chunks have been offered and not collected. */
  get waiting(): number {
    return this.#offered - this.#collected;
  }

  /** Calls for the workers, unless that has been done. If they cannot start, this thread parses every chunk. */
  startWorkers(): void {
    if (this.#workers === 0 || this.#helping) return;
    const places = this.#places.map(({ scanner, ...place }) => ({ ...place, ...scanner.shared }));
    const inputs = Array.from({ length: this.#workers }, () => ({ counters: this.#counters, places }));
    this.#helping = runOnThreads(parseCsvChunks, inputs).catch((error: unknown) => (this.#failure = { error }));
  }

  /** The next scanner to fill. */
  emptyScanner(): Scanner {
    const { scanner } = this.#placeOf(this.#handedOut++);
    scanner.length = 0;
    return scanner;
  }

  /** Offers the chunk in the oldest scanner that was being filled. */
  offer(): void {
    const { scanner, layout, isParsed } = this.#placeOf(this.#offered++);
    layout.set(scanner.layOutColumns(this.#reading.modes, this.#reading.needed));
    Atomics.store(isParsed, 0, 0);
    Atomics.store(this.#counters, Counter.offered, this.#offered);
    Atomics.notify(this.#counters, Counter.offered, 1);
  }

  /** The oldest chunk that waits, parsed. There is no report if its columns do not fit in memory. */
  async collect(): Promise<{ scanner: Scanner; report: Report | undefined }> {
    const { scanner, isParsed } = this.#placeOf(this.#collected++);
    while (Atomics.load(isParsed, 0) === 0) {
      const chunk = takeChunk(this.#counters);
      if (chunk !== undefined) this.#parseHere(chunk);
      else if (this.#failure) throw this.#failure.error;
      else if (Atomics.wait(isParsed, 0, 0, WAIT_MILLISECONDS) === 'timed-out') await yieldToEventLoop();
    }
    return { scanner, report: scanner.finishParsing(this.#reading.modes, this.#reading.needed) };
  }

  /** Sends the workers away. One that has yet to start will find nothing to do, and is not waited for. */
  async close(): Promise<void> {
    Atomics.store(this.#counters, Counter.offered, CLOSED);
    Atomics.notify(this.#counters, Counter.offered);
    if (Atomics.load(this.#counters, Counter.arrived) > 0) await this.#helping;
    if (this.#workers > 0) spareScanners.push(...this.#places.map(({ scanner }) => scanner));
  }

  #placeOf(chunk: number): Place & { readonly scanner: Scanner } {
    return this.#places[chunk % this.#places.length];
  }

  #parseHere(chunk: number): void {
    const { scanner, layout, isParsed } = this.#placeOf(chunk);
    scanner.startParsing(layout);
    Atomics.store(isParsed, 0, 1);
  }
}

import type { ThreadTask } from '@autopipe/core/threads';
import { exportsOf } from '../bytes/webassembly.js';

/** The exports of assembly/csv. */
export interface Kernel {
  setDialect(...dialect: number[]): void;
  lastRecordEnd(start: number, end: number): number;
  split(start: number, end: number, bounds: number, rows: number, columns: number, needed: number): number;
  copyText(start: number, end: number, to: number): number;
  parse(...layout: number[]): void;
}

/** What another thread needs to run a scanner's kernel. */
export interface SharedScanner {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly dialect: readonly number[];
}

/** The words of a queue's counters. `offered` and `taken` count chunks, and `arrived` the workers that have started. */
export const Counter = { offered: 0, taken: 1, arrived: 2, size: 3 } as const;
/** What `offered` is once there will be no more chunks. */
export const CLOSED = -1;

/** A place in a queue. Chunks take the places in turn. */
export interface Place {
  /** The arguments of the kernel's `parse`. */
  readonly layout: Int32Array;
  /** One word, which is 1 once the chunk is parsed. */
  readonly isParsed: Int32Array;
}

export interface SharedQueue {
  readonly counters: Int32Array;
  readonly places: readonly (Place & SharedScanner)[];
}

/** The number of the first chunk that no thread has taken, which is now the caller's to parse. */
export function takeChunk(counters: Int32Array): number | undefined {
  for (;;) {
    const next = Atomics.load(counters, Counter.taken);
    if (next >= Atomics.load(counters, Counter.offered)) return undefined;
    if (Atomics.compareExchange(counters, Counter.taken, next, next + 1) === next) return next;
  }
}

/** Parses chunks where they lie, in the scanners' shared memory, until the queue is closed. */
export const parseCsvChunks: ThreadTask<SharedQueue, undefined> = {
  name: 'parseCsvChunks',
  from: import.meta.url,
  run({ counters, places }) {
    Atomics.add(counters, Counter.arrived, 1);
    const kernels = places.map(({ module, memory, dialect }) => {
      const kernel = exportsOf(module, memory) as Kernel;
      kernel.setDialect(...dialect);
      return kernel;
    });
    for (;;) {
      const offered = Atomics.load(counters, Counter.offered);
      if (offered === CLOSED) return undefined;
      const chunk = takeChunk(counters);
      if (chunk === undefined) {
        Atomics.wait(counters, Counter.offered, offered);
        continue;
      }
      const { memory, layout, isParsed } = places[chunk % places.length];
      // This thread hears late that another has grown the memory, unless it asks to grow it too.
      memory.grow(0);
      kernels[chunk % places.length].parse(...layout);
      Atomics.store(isParsed, 0, 1);
      Atomics.notify(isParsed, 0);
    }
  },
};

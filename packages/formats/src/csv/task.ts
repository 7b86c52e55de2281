import type { ThreadTask } from '@autopipe/core/threads';

/** The exports of assembly/csv. */
export interface Kernel {
  setDialect(...dialect: number[]): void;
  lastRecordEnd(start: number, end: number): number;
  split(start: number, end: number, bounds: number, rows: number, columns: number, needed: number): number;
  copyText(start: number, end: number, to: number): number;
  parse(...layout: number[]): void;
}

export interface ChunkJob {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly dialect: readonly number[];
  readonly layout: readonly number[];
}

export const instantiate = (module: WebAssembly.Module, memory: WebAssembly.Memory): Kernel =>
  new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernel;

/** Parses the chunk that lies in a scanner's shared memory, and leaves the columns there. No job only starts the thread. */
export const parseCsvChunk: ThreadTask<ChunkJob | undefined, undefined> = {
  name: 'parseCsvChunk',
  from: import.meta.url,
  run(job) {
    if (!job) return undefined;
    const { module, memory, dialect, layout } = job;
    const kernel = instantiate(module, memory);
    kernel.setDialect(...dialect);
    kernel.parse(...layout);
    return undefined;
  },
};

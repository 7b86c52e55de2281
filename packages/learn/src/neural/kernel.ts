// The host's view of assembly/neural. Its arguments are addresses and counts.
import { AutopipeError } from '@autopipe/core';
import { plain } from '../generated/neural.js';
import { Allocator, compile, instantiate, PAGE } from '../webassembly.js';

type Embed = (
  tables: number,
  starts: number,
  positions: number,
  rowsOut: number,
  rows: number,
  count: number,
  width: number,
) => void;

export interface Kernel {
  readonly embed: Embed;
  readonly embedBackward: Embed;
  combineRows(matrix: number, isTransposed: boolean, table: number, out: number, size: number): void;
  multiply(
    a: number,
    isTransposed: boolean,
    b: number,
    bias: number,
    out: number,
    rows: number,
    inner: number,
    width: number,
  ): void;
  transpose(from: number, to: number, rows: number, width: number): void;
  sumRows(matrix: number, out: number, rows: number, width: number): void;
  activate(sums: number, out: number, slopes: number, count: number, dropout: number, seed: number): void;
  chordSlopes(sums: number, activations: number, slopes: number, rows: number, width: number): void;
  multiplyEach(values: number, factors: number, count: number): void;
  adamStep(
    values: number,
    count: number,
    stride: number,
    rate: number,
    decay: number,
    meanShare: number,
    squareShare: number,
  ): void;
  follow(average: number, values: number, count: number, share: number): void;
}

const MOST_BYTES = 2 ** 31;

let module: WebAssembly.Module | undefined;

/** A kernel with a memory of its own that holds arrays of these lengths. It goes when they do. */
export function openKernel<Name extends string>(
  lengths: Record<Name, readonly number[]>,
): { kernel: Kernel; arrays: Record<Name, Float32Array[]> } {
  const allocator = new Allocator();
  const groups = Object.entries<readonly number[]>(lengths).map(([name, own]) => ({
    name,
    places: own.map((length) => ({ length, address: allocator.take(4 * length) })),
  }));
  if (allocator.end > MOST_BYTES) {
    const message = `This network needs ${(allocator.end / 2 ** 30).toFixed(1)} GB, and the limit is 2 GB. Use narrower layers.`;
    throw new AutopipeError('limit-exceeded', message, { param: 'layers' });
  }
  const memory = new WebAssembly.Memory({ initial: Math.ceil(allocator.end / PAGE) });
  const arrays = groups.map(({ name, places }) => [
    name,
    places.map(({ length, address }) => new Float32Array(memory.buffer, address, length)),
  ]);
  return {
    kernel: instantiate((module ??= compile(plain)), memory) as Kernel,
    arrays: Object.fromEntries(arrays) as Record<Name, Float32Array[]>,
  };
}

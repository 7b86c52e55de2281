import { AutopipeError } from '@autopipe/core';
import { plain } from '../generated/linear.js';

type Product = (
  offsets: number,
  indices: number,
  values: number,
  rows: number,
  size: number,
  width: number,
  operand: number,
  out: number,
) => void;

/** See `assembly/linear`. */
export interface Kernel {
  readonly gramDense: (block: number, rows: number, size: number, gram: number) => void;
  readonly gramSparse: (
    offsets: number,
    indices: number,
    values: number,
    rows: number,
    size: number,
    gram: number,
  ) => void;
  readonly cholesky: (matrix: number, size: number, leastShare: number) => number;
  readonly multiply: Product;
  readonly multiplyTransposed: Product;
}

const PAGE = 65_536;
let compiled: WebAssembly.Module | undefined;

/** A kernel with a memory of its own that holds the named arrays. It goes when they do. */
export function openKernel<Doubles extends string, Ints extends string>(
  doubles: Record<Doubles, number>,
  ints: Record<Ints, number>,
): { kernel: Kernel; doubles: Record<Doubles, Float64Array>; ints: Record<Ints, Int32Array> } {
  const padded = (bytes: number): number => Math.ceil(bytes / 16) * 16;
  const total = (lengths: Record<string, number>, width: number): number =>
    Object.values(lengths).reduce((sum, length) => sum + padded(length * width), 0);
  // The first page stays empty, so that the address 0 can mean "none".
  const pages = 1 + Math.ceil((total(doubles, 8) + total(ints, 4)) / PAGE);
  if (pages > 65_536) {
    const needed = `A linear model on this data needs ${((pages * PAGE) / 2 ** 30).toFixed(1)} GB in one piece`;
    throw new AutopipeError('limit-exceeded', `${needed}, and the limit is 4 GB. Train on a sample, or on Spark.`);
  }
  const memory = new WebAssembly.Memory({ initial: pages });
  compiled ??= new WebAssembly.Module(Uint8Array.from(atob(plain), (char) => char.charCodeAt(0)));
  const kernel = new WebAssembly.Instance(compiled, { env: { memory } }).exports as unknown as Kernel;
  let next = PAGE;
  function place<Name extends string, T extends ArrayBufferView>(
    lengths: Record<Name, number>,
    type: new (buffer: ArrayBuffer, offset: number, length: number) => T,
  ): Record<Name, T> {
    const arrays = Object.entries<number>(lengths).map(([name, length]) => {
      const array = new type(memory.buffer, next, length);
      next += padded(array.byteLength);
      return [name, array];
    });
    return Object.fromEntries(arrays) as Record<Name, T>;
  }
  return { kernel, doubles: place(doubles, Float64Array), ints: place(ints, Int32Array) };
}

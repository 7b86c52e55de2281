// Most columns are written with a few decimals, so their values fall on a grid and can be counted by position.
import { plain } from '../generated/grid.js';

/** The value of a cell is `(first + cell) / scale`. */
export interface Grid {
  readonly first: number;
  readonly size: number;
  readonly scale: number;
}

/** The exports of assembly/grid. */
interface Kernel {
  fill(start: number, end: number, cells: number, size: number, first: number, scale: number, strays: number): number;
  compact(cells: number, size: number, to: number): number;
  widen(start: number, end: number, counts: number, first: number, scale: number): void;
}

const PROBES = 512;
/** Beyond this many cells, in all or for each row, a grid is no faster than a hash table. */
const MOST_CELLS = 2 ** 24;
const CELLS_PER_ROW = 4;
/** A grid has at most six decimals, and lies well within the whole numbers that a double holds exactly. */
const FINEST_SCALE = 1e6;
const MOST_STEPS = 2 ** 48;
/** How far a grid reaches past the sampled values at each end, as a share of their span. */
const MARGIN_SHARE = 0.25;

// The kernel's memory: a block of values, its strays, the cells, and then what is read from them.
const BLOCK_VALUES = 4096;
const STRAYS = 8 * BLOCK_VALUES;
const CELLS = 2 * STRAYS + 8;
const PAGE = 65_536;

/** The grid that a spread of the values lies on, if there is one of a useful size. */
export function guessGrid(values: Float64Array): Grid | undefined {
  let scale = 1;
  let min = Infinity;
  let max = -Infinity;
  const step = Math.ceil(values.length / PROBES);
  for (let row = 0; row < values.length; row += step) {
    const value = values[row];
    if (!Number.isFinite(value)) continue;
    while (scale <= FINEST_SCALE && Math.round(value * scale) / scale !== value) scale *= 10;
    min = Math.min(min, value);
    max = Math.max(max, value);
  }
  const span = Math.round((max - min) * scale) + 1;
  const isExact = scale <= FINEST_SCALE && span > 0 && Math.max(-min, max) * scale < MOST_STEPS;
  if (!isExact || span > Math.min(MOST_CELLS, CELLS_PER_ROW * values.length)) return undefined;
  const margin = Math.ceil(span * MARGIN_SHARE);
  return { first: Math.round(min * scale) - margin, size: span + 2 * margin, scale };
}

let module: WebAssembly.Module | undefined;
/** It is held weakly, so that the memory that one large grid needed is given back. */
let kept: WeakRef<GridCounter> | undefined;

export class GridCounter {
  readonly #memory = new WebAssembly.Memory({ initial: 1 });
  readonly #kernel: Kernel;

  private constructor() {
    module ??= new WebAssembly.Module(Uint8Array.from(atob(plain), (character) => character.charCodeAt(0)));
    this.#kernel = new WebAssembly.Instance(module, { env: { memory: this.#memory } }).exports as unknown as Kernel;
  }

  /** This thread's counter. There is none where WebAssembly is forbidden, as a page's security policy can do. */
  static get(): GridCounter | undefined {
    try {
      const counter = kept?.deref() ?? new GridCounter();
      kept = new WeakRef(counter);
      return counter;
    } catch {
      return undefined;
    }
  }

  /**
   * The distinct values on the grid, rising, and their counts. The arrays last only until the next call. `onStray` is
   * given every other value but NaN.
   */
  count(
    rows: Float64Array,
    { first, size, scale }: Grid,
    onStray: (value: number) => void,
  ): { values: Float64Array; counts: Float64Array } {
    const values = CELLS + 8 * Math.ceil((size + 1) / 2);
    const counts = values + 8 * (Math.min(size, rows.length) + 1);
    const lacking = counts + (counts - values) - this.#memory.buffer.byteLength;
    if (lacking > 0) this.#memory.grow(Math.ceil(lacking / PAGE));
    const doubles = new Float64Array(this.#memory.buffer);
    new Uint8Array(this.#memory.buffer).fill(0, CELLS, values);

    for (let start = 0; start < rows.length; start += BLOCK_VALUES) {
      const block = rows.subarray(start, start + BLOCK_VALUES);
      // The kernel takes two values at a time, and passes over NaN.
      doubles[block.length] = NaN;
      doubles.set(block);
      const straysEnd = this.#kernel.fill(0, 8 * block.length, CELLS, size, first, scale, STRAYS);
      for (let at = STRAYS / 8; at < straysEnd / 8; at++) onStray(doubles[at]);
    }
    const end = this.#kernel.compact(CELLS, size, values);
    this.#kernel.widen(values, end, counts, first, scale);
    return {
      values: doubles.subarray(values / 8, end / 8),
      counts: doubles.subarray(counts / 8, (counts + end - values) / 8),
    };
  }
}

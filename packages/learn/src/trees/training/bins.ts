// Turns one feature's values into small codes. Code 0 is a missing value.
import { deriveSeed } from '@autopipe/core/internal';
import { plain } from '../../generated/tree-bins.js';
import { Allocator, compile, instantiate, PAGE } from '../../webassembly.js';

export interface Bins {
  /** How many codes there are, with the missing one. */
  readonly count: number;
  readonly categorical: boolean;
  /** For code `c`, entry `c - 1` is its category, or the largest value that it takes (but for the last code). */
  readonly edges: Float64Array;
  readonly codes: Uint8Array | Uint16Array;
}

interface Kernel {
  sort(values: number, count: number, spare: number, counts: number): number;
  findCuts(sorted: number, count: number, maxBins: number, cuts: number): number;
  buildGrid(cuts: number, count: number, grid: number, size: number): void;
  encode(values: number, count: number, cuts: number, grid: number, codes: number, wide: boolean): void;
}

const MOST_CODES = 65_536;
const MOST_NUMERIC_BINS = 16_384;
const MOST_SAMPLED = 131_072;
const CHUNK = 8192;
const GRID = 8192;

let binner: ReturnType<typeof createBinner> | undefined;

function createBinner(): {
  kernel: Kernel;
  buffer: ArrayBuffer;
  at: Record<'values' | 'spare' | 'counts' | 'cuts' | 'grid', number>;
} {
  const allocator = new Allocator();
  const values = allocator.take(16 * MOST_SAMPLED);
  const spare = allocator.take(16 * MOST_SAMPLED);
  const at = {
    values,
    spare,
    counts: allocator.take(PAGE),
    cuts: allocator.take(8 * MOST_NUMERIC_BINS + 8),
    grid: allocator.take(2 * GRID + 2),
  };
  const memory = new WebAssembly.Memory({ initial: Math.ceil(allocator.end / PAGE) });
  return { kernel: instantiate(compile(plain), memory) as Kernel, buffer: memory.buffer, at };
}

const codeArray = (count: number, length: number): Uint8Array | Uint16Array =>
  count <= 256 ? new Uint8Array(length) : new Uint16Array(length);

/** Takes one value from each of `target.length` even stretches, so that neither order nor a period misleads it. */
function sample(values: Float64Array, target: Float64Array): void {
  if (target.length === values.length) {
    target.set(values);
    return;
  }
  const stretch = values.length / target.length;
  let random = deriveSeed(0, 0);
  for (let at = 0; at < target.length; at++) {
    random = (Math.imul(random, 1_664_525) + 1_013_904_223) | 0;
    const start = Math.floor(at * stretch);
    target[at] = values[start + Math.floor(((random >>> 8) / 2 ** 24) * (Math.floor((at + 1) * stretch) - start))];
  }
}

/** Bins of about equal size. For a sparse feature, `zeros` is how many more rows hold 0; they get no code here. */
export function binNumbers(values: Float64Array, maxBins: number, zeros = 0): Bins {
  const { kernel, buffer, at } = (binner ??= createBinner());
  // With the missing code, 256 bins would need a second byte for each row.
  const most = maxBins === 256 ? 255 : Math.min(maxBins, MOST_NUMERIC_BINS);
  const sampled = Math.min(values.length, MOST_SAMPLED, Math.max(32_768, 128 * most));
  const room = new Float64Array(buffer, at.values, sampled + Math.min(zeros, sampled));
  sample(values, room.subarray(0, sampled));
  room.fill(0, sampled);
  const cuts = kernel.findCuts(at.values, kernel.sort(at.values, room.length, at.spare, at.counts), most, at.cuts);
  const codes = codeArray(cuts + 2, values.length);
  const wide = codes instanceof Uint16Array;
  kernel.buildGrid(at.cuts, cuts, at.grid, Math.min(GRID, values.length + 2));
  for (let from = 0; from < values.length; from += CHUNK) {
    const chunk = values.subarray(from, from + CHUNK);
    new Float64Array(buffer, at.values).set(chunk);
    kernel.encode(at.values, chunk.length, at.cuts, at.grid, at.spare, wide);
    codes.set(
      wide ? new Uint16Array(buffer, at.spare, chunk.length) : new Uint8Array(buffer, at.spare, chunk.length),
      from,
    );
  }
  return { count: cuts + 2, categorical: false, edges: new Float64Array(buffer, at.cuts, cuts).slice(), codes };
}

/** A code for each category that occurs. A value that is no category's index is missing. */
export function binCategories(values: Float64Array, levels: number): Bins {
  const counts = new Int32Array(levels);
  for (let row = 0; row < values.length; row++) {
    const level = values[row] >>> 0;
    if (level === values[row] && level < levels) counts[level]++;
  }
  let kept = [...counts.keys()].filter((level) => counts[level] > 0);
  if (kept.length >= MOST_CODES) kept = kept.sort((a, b) => counts[b] - counts[a]).slice(0, MOST_CODES - 1);
  const codeOf = new Uint16Array(levels);
  kept.forEach((level, at) => (codeOf[level] = at + 1));
  const codes = codeArray(kept.length + 1, values.length);
  for (let row = 0; row < values.length; row++) {
    const level = values[row] >>> 0;
    if (level === values[row] && level < levels) codes[row] = codeOf[level];
  }
  return { count: kept.length + 1, categorical: true, edges: Float64Array.from(kept), codes };
}

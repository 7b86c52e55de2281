import type { NumericBaseline } from './baseline.js';
import { GRID_BINS, gridOf, placeOn, type Grid } from './histogram.js';

const MISSING = 0;
const SUM = 1;
const SQUARES = 2;
const CELLS = 3;

const single = new Float64Array(1);

/** So that one wild value cannot make every later figure NaN. */
const capped = (value: number): number => (value > 1e140 ? 1e140 : value < -1e140 ? -1e140 : value);

/** A binary search that does not branch on its comparisons, which cannot be predicted. */
function countBelow(sorted: Float64Array, value: number): number {
  if (sorted.length === 0) return 0;
  let first = 0;
  for (let left = sorted.length; left > 1; left -= left >> 1)
    first += (left >> 1) & -Number(sorted[first + (left >> 1)] < value);
  return first + Number(sorted[first] < value);
}

/** Counts numbers into a baseline's cells. All that it holds is sums, so two tallies merge by adding. */
export class NumericTally {
  readonly sums: Float64Array;
  /** Views of `sums`. */
  readonly cells: Float64Array;
  readonly distances: Float64Array;
  /** The counts below the grid, in each of its bins, and above it. */
  readonly bins: Float64Array;
  readonly #grid: Grid;
  readonly #cuts: Float64Array;
  readonly #tolerance: number;
  readonly #centre: number;

  constructor(baseline: NumericBaseline) {
    const { cuts, tolerance, mean } = baseline;
    const firstBin = CELLS + 3 * cuts.length + 2;
    this.sums = new Float64Array(firstBin + GRID_BINS + 2);
    this.cells = this.sums.subarray(CELLS, CELLS + 2 * cuts.length + 1);
    this.distances = this.sums.subarray(CELLS + this.cells.length, firstBin);
    this.bins = this.sums.subarray(firstBin);
    this.#grid = gridOf(baseline);
    this.#cuts = cuts;
    this.#tolerance = tolerance;
    this.#centre = mean;
  }

  get missing(): number {
    return this.sums[MISSING];
  }

  /** The mean and the sum of squared distances from it, given how many values there are. */
  moments(count: number): { mean: number; squares: number } {
    const offset = this.sums[SUM] / count;
    return { mean: this.#centre + offset, squares: Math.max(0, this.sums[SQUARES] - offset * this.sums[SUM]) };
  }

  add(value: number): void {
    single[0] = value;
    this.addAll(single);
  }

  /** What is not finite counts as missing. */
  addAll(values: Float64Array): void {
    const { sums, cells, distances, bins } = this;
    const grid = this.#grid;
    const cuts = this.#cuts;
    const tolerance = this.#tolerance;
    const centre = this.#centre;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (!Number.isFinite(value)) {
        sums[MISSING]++;
        continue;
      }
      const offset = capped(value - centre);
      sums[SUM] += offset;
      sums[SQUARES] += offset * offset;
      bins[placeOn(grid, value)]++;
      const low = countBelow(cuts, value - tolerance);
      const cut = low < cuts.length ? cuts[low] : low > 0 ? cuts[low - 1] : value;
      if (low < cuts.length && cut - value <= tolerance) cells[2 * low + 1]++;
      else {
        cells[2 * low]++;
        distances[low] += capped(Math.abs(value - cut));
      }
    }
  }
}

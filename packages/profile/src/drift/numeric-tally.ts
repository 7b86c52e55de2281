import type { NumericBaseline } from './baseline.js';

const [MISSING, SUM, SQUARES, CELLS] = [0, 1, 2, 3];

/** Counts numbers into a baseline's cells. All that it holds is sums, so two tallies merge by adding. */
export class NumericTally {
  readonly sums: Float64Array;
  /** Views of `sums`. */
  readonly cells: Float64Array;
  readonly distances: Float64Array;
  readonly #cuts: Float64Array;
  readonly #tolerance: number;
  readonly #centre: number;

  constructor({ cuts, tolerance, mean }: Pick<NumericBaseline, 'cuts' | 'tolerance' | 'mean'>) {
    this.sums = new Float64Array(CELLS + 3 * cuts.length + 2);
    this.cells = this.sums.subarray(CELLS, CELLS + 2 * cuts.length + 1);
    this.distances = this.sums.subarray(CELLS + this.cells.length);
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

  /** What is not finite counts as missing. */
  add(value: number): void {
    if (!Number.isFinite(value)) {
      this.sums[MISSING]++;
      return;
    }
    // Capped, so that one wild value cannot make every later figure NaN.
    const offset = Math.max(-1e140, Math.min(1e140, value - this.#centre));
    this.sums[SUM] += offset;
    this.sums[SQUARES] += offset * offset;
    const cuts = this.#cuts;
    const lowered = value - this.#tolerance;
    let low = 0;
    for (let high = cuts.length; low < high;) {
      const middle = (low + high) >> 1;
      if (cuts[middle] < lowered) low = middle + 1;
      else high = middle;
    }
    const cut = cuts.length === 0 ? value : cuts[Math.min(low, cuts.length - 1)];
    if (low < cuts.length && cut - value <= this.#tolerance) this.cells[2 * low + 1]++;
    else {
      this.cells[2 * low]++;
      this.distances[low] += Math.min(1e140, Math.abs(value - cut));
    }
  }

  addAll(values: Float64Array): void {
    for (let row = 0; row < values.length; row++) this.add(values[row]);
  }
}

const BITS = 14;

/** HyperLogLog (Flajolet and others, 2007) in 16 kB, with a standard error of 0.8%. */
export class DistinctSketch {
  readonly #ranks = new Uint8Array(2 ** BITS);

  /** Takes two independent hashes of the value. */
  add(first: number, second: number): void {
    const register = first >>> (32 - BITS);
    this.#ranks[register] = Math.max(this.#ranks[register], Math.clz32(second) + 1);
  }

  /** Ertl's estimator (2017), which needs no table of corrections between small and large counts. */
  estimate(): number {
    const size = this.#ranks.length;
    let empty = 0;
    let total = 0;
    for (const rank of this.#ranks) {
      if (rank === 0) empty++;
      else total += 2 ** -rank;
    }
    if (empty === size) return 0;
    let sigma = empty / size;
    for (let power = sigma * sigma, weight = 1; power > 0; power *= power, weight *= 2) sigma += power * weight;
    return Math.round((size * size) / (2 * Math.LN2 * (total + size * sigma)));
  }
}

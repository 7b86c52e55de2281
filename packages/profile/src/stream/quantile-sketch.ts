import type { Weighted } from '../counting/numbers.js';
import { valuesAtRanks } from '../counting/ranks.js';
import { sum } from '../counting/top.js';

const POINTS = 1024;
const PARTS_A_LEVEL = 4;

function join(parts: readonly Weighted[]): Weighted {
  const length = sum(parts.map(({ values }) => values.length));
  const joined = { values: new Float64Array(length), counts: new Float64Array(length) };
  let at = 0;
  for (const { values, counts } of parts) {
    joined.values.set(values, at);
    joined.counts.set(counts, at);
    at += values.length;
  }
  return joined;
}

/** The middle value of each of `POINTS` equal slices, which moves no rank by more than half a slice. */
function thin(data: Weighted): Weighted {
  if (data.values.length <= POINTS) return join([data]);
  const slice = sum(data.counts) / POINTS;
  const ranks = Array.from({ length: POINTS }, (_, at) => (at + 0.5) * slice);
  return { values: Float64Array.from(valuesAtRanks(data, ranks)), counts: new Float64Array(POINTS).fill(slice) };
}

/** Munro and Paterson's scheme: parts are thinned and merged like digits that carry, so errors grow as a logarithm. */
export class QuantileSketch {
  readonly #levels: Weighted[][] = [];

  /** Values must be finite. */
  add(data: Weighted, level = 0): void {
    const parts = (this.#levels[level] ??= []);
    if (parts.push(thin(data)) === PARTS_A_LEVEL) this.add(join(parts.splice(0)), level + 1);
  }

  get points(): Weighted {
    return join(this.#levels.flat());
  }
}

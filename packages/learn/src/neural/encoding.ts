// From features to positions in the embeddings' tables. A number is embedded piecewise linearly between its quantiles:
// Gorishniy, Rubachev and Babenko, "On embeddings for numerical features in tabular deep learning" (2022).
// So its unit and skew do not matter, and a value beyond the training range counts as the nearest one inside it.
import type { DenseVectorColumn, VectorColumn } from '@autopipe/core';
import { yieldToEventLoop } from '@autopipe/core/internal';
import type { Encoding } from './state.js';

/** More knots follow a finer shape, and cost more to train and to store. */
const MOST_KNOTS = 32;
/** So many rows place the quantiles well enough. */
const MOST_SAMPLED = 16_384;
/** More categories than this need a second embedding to tell them apart. */
const MOST_LEVELS_FOR_ONE = 8;
/** An embedding would only memorise the label of a category with one row. */
const FEWEST_LEVEL_ROWS = 2;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

function quantileKnots(values: Float64Array, rows: Int32Array): number[] {
  const sample = new Float64Array(Math.min(rows.length, MOST_SAMPLED));
  for (let at = 0; at < sample.length; at++) {
    // One row from each stretch, at a place that no period in the rows can follow.
    sample[at] = values[rows[Math.floor(((at + ((at * GOLDEN_RATIO) % 1)) * rows.length) / sample.length)]];
  }
  const sorted = sample.filter(Number.isFinite).sort();
  // The ends come from every row, or a flag that is set in very few would look constant.
  for (const row of rows) {
    if (!Number.isFinite(values[row])) continue;
    if (values[row] < sorted[0]) sorted[0] = values[row];
    if (values[row] > sorted[sorted.length - 1]) sorted[sorted.length - 1] = values[row];
  }
  const distinct = sorted.filter((value, at) => value !== sorted[at - 1]);
  if (distinct.length <= MOST_KNOTS) return [...distinct];
  const quantiles = (from: Float64Array, count: number): number[] =>
    Array.from({ length: count }, (_, at) => from[Math.round((at * (from.length - 1)) / (count - 1))]);
  // A frequent value takes up many quantiles. Those that it frees go to the rarer values.
  const common = new Set(quantiles(sorted, MOST_KNOTS));
  const rare = quantiles(distinct, MOST_KNOTS - common.size + 2);
  return [...new Set([...common, ...rare])].sort((a, b) => a - b);
}

function frequentLevels(values: Float64Array, rows: Int32Array, levels: number): number[] {
  const counts = new Int32Array(levels);
  for (const row of rows)
    if (Number.isInteger(values[row]) && values[row] >= 0 && values[row] < levels) counts[values[row]]++;
  return [...counts.keys()].filter((level) => counts[level] >= FEWEST_LEVEL_ROWS);
}

/** Chooses the embeddings from the training `rows`. A slot that says nothing gets none. */
export async function chooseEncoding(
  features: DenseVectorColumn,
  rows: Int32Array,
  signal?: AbortSignal,
): Promise<Encoding> {
  const embeddings: { slot: number; isCategorical: boolean; knots: number[] }[] = [];
  for (const [slot, values] of features.slots.entries()) {
    const levels = features.attributes?.slots?.[slot].levels?.length ?? 0;
    const isCategorical = levels > 0;
    const knots = isCategorical ? frequentLevels(values, rows, levels) : quantileKnots(values, rows);
    const varies = knots.length > 1 || (knots.length === 1 && rows.some((row) => values[row] !== knots[0]));
    if (varies) embeddings.push({ slot, isCategorical, knots });
    if (isCategorical && knots.length > MOST_LEVELS_FOR_ONE) embeddings.push({ slot, isCategorical, knots });
    await yieldToEventLoop();
    signal?.throwIfAborted();
  }
  const starts = new Int32Array(embeddings.length + 1);
  embeddings.forEach(({ knots }, at) => (starts[at + 1] = starts[at] + 1 + knots.length));
  return {
    slots: Int32Array.from(embeddings, ({ slot }) => slot),
    categorical: Uint8Array.from(embeddings, ({ isCategorical }) => Number(isCategorical)),
    starts,
    knots: Float64Array.from(embeddings.flatMap(({ knots }) => [0, ...knots])),
  };
}

function positionOf({ categorical, starts, knots }: Encoding, embedding: number, value: number): number {
  if (Number.isNaN(value)) return 0;
  const last = starts[embedding + 1] - 1;
  // The last knot that is not above the value, or else the first.
  let low = starts[embedding] + 1;
  let high = last;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (knots[middle] <= value) low = middle;
    else high = middle - 1;
  }
  const row = low - starts[embedding];
  if (categorical[embedding]) return knots[low] === value ? row : 0;
  if (low === last || value <= knots[low]) return row;
  // Halved, the distances cannot overflow.
  return row + ((value / 2 - knots[low] / 2) / (knots[low + 1] / 2 - knots[low] / 2) || 0);
}

/** Returns a function that writes a row's position in each embedding, from `offset` on. */
export function positionWriter(
  encoding: Encoding,
  features: VectorColumn,
): (row: number, positions: Float32Array, offset: number) => void {
  const { slots } = encoding;
  if (features.layout === 'dense') {
    return (row, positions, offset) => {
      for (let at = 0; at < slots.length; at++)
        positions[offset + at] = positionOf(encoding, at, features.slots[slots[at]][row]);
    };
  }
  const values = new Float64Array(features.size);
  return (row, positions, offset) => {
    values.fill(0);
    for (let at = features.offsets[row]; at < features.offsets[row + 1]; at++)
      values[features.indices[at]] = features.values[at];
    for (let at = 0; at < slots.length; at++) positions[offset + at] = positionOf(encoding, at, values[slots[at]]);
  };
}

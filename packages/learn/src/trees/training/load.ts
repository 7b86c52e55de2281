// Writes the table into the kernel's memory.
import type { Legend } from './job.js';
import type { Recipe } from './recipe.js';
import { FEATURE_WORDS, paddedBytes, type Layout } from './layout.js';
import type { TrainingRows } from '../../training-rows.js';
import { isNarrow, type BinnedFeature } from './table.js';

// A feature's `storage` in assembly/trees/records.ts.
const NARROW = 0;
const WIDE = 1;
const SPARSE = 2;

function storageOf(feature: BinnedFeature): number {
  if (feature.sparse) return SPARSE;
  return isNarrow(feature) ? NARROW : WIDE;
}

function writeFeatures(buffer: ArrayBuffer, layout: Layout, features: readonly BinnedFeature[]): void {
  const bytes = new Uint8Array(buffer);
  const words = new Int32Array(buffer);
  let { codes: address, entryRows } = layout;
  let offset = 0;
  features.forEach((feature, at) => {
    const { codes, sparse, count } = feature;
    const record = [
      storageOf(feature),
      Number(feature.categorical),
      count,
      offset,
      address,
      entryRows,
      codes.length,
      sparse?.zeroCode ?? 0,
      feature.direction ?? 0,
    ];
    words.set(record, layout.common.features / 4 + FEATURE_WORDS * at);
    bytes.set(codes instanceof Uint8Array ? codes : new Uint8Array(codes.buffer), address);
    if (sparse) words.set(sparse.rows, entryRows / 4);
    entryRows += 4 * (sparse?.rows.length ?? 0);
    address += paddedBytes(feature);
    offset += count;
  });
}

function writeEntriesByRow(
  buffer: ArrayBuffer,
  { common }: Layout,
  features: readonly BinnedFeature[],
  rows: number,
): void {
  const starts = new Int32Array(buffer, common.entryStarts, rows + 2).fill(0);
  const bins = new Int32Array(buffer, common.entryBins, common.sparseEntries);
  for (const { sparse } of features) if (sparse) for (const row of sparse.rows) starts[row + 2]++;
  for (let row = 2; row < rows + 2; row++) starts[row] += starts[row - 1];
  let offset = 0;
  for (const { sparse, codes, count } of features) {
    if (sparse) for (let at = 0; at < codes.length; at++) bins[starts[sparse.rows[at] + 1]++] = offset + codes[at];
    offset += count;
  }
}

/** The most times that a bootstrap draws one row. A Poisson draw is larger about once in a million. */
export const MOST_DRAWS = 8;

/** For each number from 0, the chance that a row is drawn more often than that. */
function drawChances({ bootstrap, subsamplingRate: rate }: Recipe): number[] {
  let term = Math.exp(-rate);
  let tail = 1;
  return Array.from({ length: MOST_DRAWS }, (_, times) => {
    if (!bootstrap) return times === 0 ? rate : 0;
    tail -= term;
    term *= rate / (times + 1);
    return tail;
  });
}

export function loadTable(
  buffer: ArrayBuffer,
  layout: Layout,
  recipe: Recipe,
  features: readonly BinnedFeature[],
  rows: TrainingRows,
): void {
  const { common } = layout;
  const doubles = new Float64Array(buffer);
  new Uint8Array(buffer, common.gate, 128).fill(0);
  writeFeatures(buffer, layout, features);
  if (common.sparseEntries > 0) writeEntriesByRow(buffer, layout, features, recipe.rows);
  doubles.set(rows.labels, common.labels / 8);
  if (rows.weights) doubles.set(rows.weights, common.weights / 8);
  doubles.set(rows.heldWeights, layout.heldWeights / 8);
  new Int32Array(buffer, layout.heldRows, layout.heldCount).set(rows.heldRows);
  if (layout.chances)
    new Int32Array(buffer, layout.chances, MOST_DRAWS).set(drawChances(recipe).map((chance) => chance * 2 ** 31));
}

export function legendOf(features: readonly BinnedFeature[]): Legend {
  const starts = new Int32Array(features.length + 1);
  features.forEach(({ edges }, at) => (starts[at + 1] = starts[at] + edges.length));
  const edges = new Float64Array(starts[features.length]);
  features.forEach((feature, at) => edges.set(feature.edges, starts[at]));
  const slots = Int32Array.from(features, ({ slot }) => slot);
  const directions = Int8Array.from(features, ({ direction = 0 }) => direction);
  return { slots, starts, edges, directions };
}

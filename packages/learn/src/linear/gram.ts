import type { DenseVectorColumn, SparseVectorColumn } from '@autopipe/core';
import { openKernel } from './kernel.js';
import { positionsOf, type Moments, type TrainingSet } from './moments.js';

/** Rows in a block: few enough for its columns to stay in cache. */
const BLOCK = 512;

function denseGram(
  { slots, length }: DenseVectorColumn,
  { label, weight }: TrainingSet,
  moments: Moments,
): Float64Array {
  const columns = [...Array.from(moments.active, (slot) => slots[slot]), label];
  const means = [...moments.means, moments.label.mean];
  const size = columns.length;
  const { kernel, doubles } = openKernel({ gram: size * size, block: size * BLOCK }, {});
  const { gram, block } = doubles;
  const roots = new Float64Array(BLOCK).fill(1);
  for (let start = 0; start < length; start += BLOCK) {
    const rows = Math.min(BLOCK, length - start);
    if (weight) for (let row = 0; row < rows; row++) roots[row] = Math.sqrt(weight[start + row]);
    for (let at = 0; at < size; at++) {
      const column = columns[at];
      const mean = means[at];
      for (let row = 0; row < rows; row++) block[at * rows + row] = (column[start + row] - mean) * roots[row];
    }
    kernel.gramDense(block.byteOffset, rows, size, gram.byteOffset);
  }
  return gram.slice();
}

function sparseGram(features: SparseVectorColumn, { label, weight }: TrainingSet, moments: Moments): Float64Array {
  const { length, offsets, indices, values } = features;
  const { active, means, totalWeight } = moments;
  const size = active.length + 1;
  const positions = positionsOf(active, features.size);
  const { kernel, doubles, ints } = openKernel(
    { gram: size * size, entries: size * BLOCK },
    { starts: BLOCK + 1, places: size * BLOCK },
  );
  const { gram, entries } = doubles;
  const { starts, places } = ints;
  for (let first = 0; first < length; first += BLOCK) {
    const rows = Math.min(BLOCK, length - first);
    for (let row = first, to = 0; row < first + rows; row++) {
      const root = weight ? Math.sqrt(weight[row]) : 1;
      for (let at = offsets[row]; at < offsets[row + 1]; at++) {
        places[to] = positions[indices[at]];
        if (places[to] >= 0) entries[to++] = values[at] * root;
      }
      places[to] = size - 1;
      entries[to++] = (label[row] - moments.label.mean) * root;
      starts[row - first + 1] = to;
    }
    kernel.gramSparse(starts.byteOffset, places.byteOffset, entries.byteOffset, rows, size, gram.byteOffset);
  }
  // Centring would fill in the zeros, so it is done on the sums.
  for (let i = 0; i < active.length; i++) {
    for (let j = 0; j < i; j++) gram[i * size + j] -= totalWeight * means[i] * means[j];
    gram[i * size + i] = moments.squares[i];
  }
  return gram.slice();
}

/** Weighted sums of products about the means, for the active slots and then the label. Only the lower triangle is set. */
export const gramOf = (set: TrainingSet, moments: Moments): Float64Array =>
  set.features.layout === 'dense' ? denseGram(set.features, set, moments) : sparseGram(set.features, set, moments);

// DeepLIFT's rescale rule: Shrikumar, Greenside and Kundaje, "Learning important features through propagating
// activation differences" (2017). With each activation replaced by its chord from a reference row to the explained row,
// the network is linear, so its change in output divides exactly among the embeddings.
import { denseVector, type Contributions, type DenseVectorColumn, type VectorColumn } from '@autopipe/core';
import { contributionScales } from '../objectives/links.js';
import type { Batch } from './batch.js';
import { positionWriter } from './encoding.js';
import { loadedBatch } from './scoring.js';
import { EMBEDDING_WIDTH, type NeuralState } from './state.js';

/**
 * After `backward`, writes each embedding's part of the change from the batch's first row to its row `at`. What 32-bit
 * arithmetic lost of `change` goes to the parts by their size.
 */
function divideChange({ activations, deltas, size }: Batch, at: number, change: number, parts: Float64Array): void {
  const [embedded] = activations;
  const start = (at * embedded.length) / size;
  let total = 0;
  let totalSize = 0;
  for (let embedding = 0; embedding < parts.length; embedding++) {
    let part = 0;
    for (let unit = EMBEDDING_WIDTH * embedding; unit < EMBEDDING_WIDTH * (embedding + 1); unit++) {
      part += deltas[0][start + unit] * (embedded[start + unit] - embedded[unit]);
    }
    parts[embedding] = part;
    total += part;
    totalSize += Math.abs(part);
  }
  if (totalSize === 0) return;
  for (let embedding = 0; embedding < parts.length; embedding++) {
    parts[embedding] += ((change - total) * Math.abs(parts[embedding])) / totalSize;
  }
}

/** Adds one network's contributions to `values`, and returns its outputs for the reference row. */
function addNetwork(
  state: NeuralState,
  index: number,
  features: VectorColumn,
  values: readonly DenseVectorColumn[],
): Float32Array {
  const { slots } = state.encoding;
  const batch = loadedBatch(state);
  const parameters = batch.arrays[index];
  const writePositions = positionWriter(state.encoding, features);
  const share = state.scale / state.networks.length;
  const outputDeltas = batch.deltas[batch.deltas.length - 1];
  const width = outputDeltas.length / batch.size;
  const parts = new Float64Array(slots.length);
  // The batch's first row is the reference.
  for (let first = 0; first === 0 || first < features.length; first += batch.size - 1) {
    const rows = 1 + Math.min(batch.size - 1, features.length - first);
    for (let at = 1; at < rows; at++) writePositions(first + at - 1, batch.positions, at * slots.length);
    batch.embed(parameters, rows);
    batch.activations[0].set(state.networks[index].reference);
    const outputs = batch.forward(parameters, rows);
    batch.useChords(rows);
    values.forEach((vector, k) => {
      outputDeltas.fill(0);
      for (let at = 1; at < rows; at++) outputDeltas[at * width + k] = 1;
      batch.backward(parameters, rows);
      for (let at = 1; at < rows; at++) {
        divideChange(batch, at, outputs[at * width + k] - outputs[k], parts);
        for (let own = 0; own < slots.length; own++) vector.slots[slots[own]][first + at - 1] += share * parts[own];
      }
    });
  }
  return batch.activations[batch.activations.length - 1].slice(0, values.length);
}

export function networkContributions(state: NeuralState, features: VectorColumn): Contributions {
  const values = Array.from(state.base, () => denseVector(features.length, state.numFeatures));
  const bases = state.base.slice();
  for (const index of state.networks.keys()) {
    const outputs = addNetwork(state, index, features, values);
    outputs.forEach((output, k) => (bases[k] += (state.scale / state.networks.length) * output));
  }
  return { scale: contributionScales[state.link], outputs: values.map((own, k) => ({ base: bases[k], values: own })) };
}

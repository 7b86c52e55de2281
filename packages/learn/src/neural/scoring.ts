import type { VectorColumn } from '@autopipe/core';
import { memoize } from '@autopipe/core/internal';
import { Batch } from './batch.js';
import { positionWriter } from './encoding.js';
import { loadNetwork, parameterLayout } from './parameters.js';
import { widthsOf, type NeuralState } from './state.js';

/** Enough rows to repay reading the weights, and few enough to stay in cache. */
const BATCH_ROWS = 64;

/** The state in a kernel's memory. The batch's `arrays` are the networks' parameters. */
export const loadedBatch: (state: NeuralState) => Batch = memoize(({ encoding, networks }: NeuralState): Batch => {
  const layout = parameterLayout(encoding, widthsOf(networks[0]));
  const lengths = networks.map(() => layout.length);
  const batch = new Batch(layout, BATCH_ROWS, lengths);
  networks.forEach((network, at) => loadNetwork(layout, network, batch.arrays[at]));
  return batch;
});

/** Returns a loop that writes every row's scores. */
export function networkScorer(state: NeuralState, features: VectorColumn, scores: readonly Float64Array[]): () => void {
  const { base, encoding } = state;
  const batch = loadedBatch(state);
  const writePositions = positionWriter(encoding, features);
  const share = state.scale / state.networks.length;
  return () => {
    for (let first = 0; first < features.length; first += batch.size) {
      const rows = Math.min(batch.size, features.length - first);
      for (let at = 0; at < rows; at++) writePositions(first + at, batch.positions, at * encoding.slots.length);
      for (let k = 0; k < scores.length; k++) scores[k].fill(base[k], first, first + rows);
      for (const parameters of batch.arrays) {
        batch.embed(parameters, rows);
        const outputs = batch.forward(parameters, rows);
        const width = outputs.length / batch.size;
        for (let k = 0; k < scores.length; k++) {
          for (let at = 0; at < rows; at++) scores[k][first + at] += share * outputs[at * width + k];
        }
      }
    }
  };
}

import { deriveSeed } from '@autopipe/core/internal';
import { openKernel, type Kernel } from './kernel.js';
import type { ParameterLayout } from './parameters.js';

const addressOf = (array: Float32Array, index: number): number => array.byteOffset + 4 * index;

/** Takes up to `size` rows forward and backward through networks of one shape. */
export class Batch {
  readonly kernel: Kernel;
  readonly layout: ParameterLayout;
  readonly size: number;
  /** The arrays that were asked for, in the kernel's memory. Parameters and their gradients must be in one of them. */
  readonly arrays: readonly Float32Array[];
  /** Rows × embeddings, for the caller to fill. */
  readonly positions: Float32Array;
  /** For the embedded row, each hidden layer and the output: rows × padded width. */
  readonly activations: readonly Float32Array[];
  /** The gradients with respect to the embedded row and to each layer's sums. The caller fills the output's. */
  readonly deltas: readonly Float32Array[];
  readonly #sums: readonly Float32Array[];
  readonly #slopes: readonly Float32Array[];
  readonly #starts: number;
  readonly #transposed: number;

  constructor(layout: ParameterLayout, size: number, lengths: readonly number[]) {
    const { encoding, paddedWidths, layers } = layout;
    const byLayer = paddedWidths.map((width) => size * width);
    const { kernel, arrays } = openKernel({
      asked: lengths,
      positions: [size * encoding.slots.length],
      starts: [encoding.starts.length],
      transposed: [Math.max(...layers.map(({ weights, biases }) => biases - weights))],
      activations: byLayer,
      deltas: byLayer,
      sums: byLayer,
      slopes: byLayer,
    });
    this.kernel = kernel;
    this.layout = layout;
    this.size = size;
    this.arrays = arrays.asked;
    this.positions = arrays.positions[0];
    this.activations = arrays.activations;
    this.deltas = arrays.deltas;
    this.#sums = arrays.sums;
    this.#slopes = arrays.slopes;
    this.#starts = arrays.starts[0].byteOffset;
    this.#transposed = arrays.transposed[0].byteOffset;
    new Int32Array(this.positions.buffer, this.#starts).set(encoding.starts);
  }

  /** Fills the first of the `activations` from the `positions`. */
  embed(parameters: Float32Array, rows: number): void {
    const { encoding, paddedWidths } = this.layout;
    const from = this.positions.byteOffset;
    const to = this.activations[0].byteOffset;
    this.kernel.embed(parameters.byteOffset, this.#starts, from, to, rows, encoding.slots.length, paddedWidths[0]);
  }

  /** Fills the other `activations`, and returns the last. */
  forward(parameters: Float32Array, rows: number, dropout = 0, seed = 0): Float32Array {
    const { kernel, activations } = this;
    const { layers, paddedWidths } = this.layout;
    for (let at = 0; at < layers.length; at++) {
      const isHidden = at + 1 < layers.length;
      const width = paddedWidths[at + 1];
      const out = activations[at + 1].byteOffset;
      const sums = isHidden ? this.#sums[at + 1].byteOffset : out;
      const weights = addressOf(parameters, layers[at].weights);
      const biases = addressOf(parameters, layers[at].biases);
      kernel.multiply(activations[at].byteOffset, false, weights, biases, sums, rows, paddedWidths[at], width);
      if (isHidden)
        kernel.activate(sums, out, this.#slopes[at + 1].byteOffset, rows * width, dropout, deriveSeed(seed, at));
    }
    return activations[layers.length];
  }

  /** Makes `backward` follow each activation's chord from the first row's, and not its tangent. */
  useChords(rows: number): void {
    const { layers, paddedWidths } = this.layout;
    for (let at = 1; at < layers.length; at++) {
      const sums = this.#sums[at].byteOffset;
      this.kernel.chordSlopes(
        sums,
        this.activations[at].byteOffset,
        this.#slopes[at].byteOffset,
        rows,
        paddedWidths[at],
      );
    }
  }

  /** Fills the other `deltas` from the last. */
  backward(parameters: Float32Array, rows: number): void {
    const { kernel, deltas } = this;
    const { layers, paddedWidths } = this.layout;
    for (let at = layers.length - 1; at >= 0; at--) {
      const inputs = paddedWidths[at];
      const outputs = paddedWidths[at + 1];
      kernel.transpose(addressOf(parameters, layers[at].weights), this.#transposed, inputs, outputs);
      kernel.multiply(
        deltas[at + 1].byteOffset,
        false,
        this.#transposed,
        0,
        deltas[at].byteOffset,
        rows,
        outputs,
        inputs,
      );
      if (at > 0) kernel.multiplyEach(deltas[at].byteOffset, this.#slopes[at].byteOffset, rows * inputs);
    }
  }

  /** After `backward`, writes the gradient of every parameter. */
  writeGradients(gradients: Float32Array, rows: number): void {
    const { kernel, activations, deltas } = this;
    const { encoding, layers, paddedWidths } = this.layout;
    for (let at = 0; at < layers.length; at++) {
      const delta = deltas[at + 1].byteOffset;
      const outputs = paddedWidths[at + 1];
      const weights = addressOf(gradients, layers[at].weights);
      kernel.multiply(activations[at].byteOffset, true, delta, 0, weights, paddedWidths[at], rows, outputs);
      kernel.sumRows(delta, addressOf(gradients, layers[at].biases), rows, outputs);
    }
    gradients.fill(0, 0, layers[0].weights);
    const from = this.positions.byteOffset;
    const delta = deltas[0].byteOffset;
    kernel.embedBackward(gradients.byteOffset, this.#starts, from, delta, rows, encoding.slots.length, paddedWidths[0]);
  }
}
